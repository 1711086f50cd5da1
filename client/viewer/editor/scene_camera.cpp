#include <glm/gtc/quaternion.hpp>

#include "client/viewer/editor/editor.h"

namespace chiaro::viewer {

void set_scene_camera(Editor& editor) {
  Picture& picture = editor.picture;
  if (!picture.has_frame()) return;
  const pb::Camera seen = picture.navigate().to_camera(picture.world_up());
  const pb::Camera& stored = editor.scene().camera();
  Edits edits;
  std::vector<std::string> names{"position", "shift", "orbit", "zoom",
                                 seen.has_ortho_height() ? "ortho_height" : "fov"};
  // An animated rotation overrides a target, so it gets a key instead.
  if (const auto tracks = editor.playhead.tracks_on("camera.rotation"); tracks.empty()) {
    names.insert(names.end(), {"target", "up"});
  } else {
    const glm::dquat turn = glm::quat_cast(picture.navigate().axes());
    const bool in_angles = tracks[0]->keys(0).value().numbers_size() != 4;
    editor.playhead.add_change(edits, "camera.rotation",
                               in_angles ? vector_of(glm::degrees(glm::eulerAngles(turn)))
                                         : value_of({turn.x, turn.y, turn.z, turn.w}));
  }
  for (const std::string& name : names) {
    const Field field = pb::Camera::descriptor()->FindFieldByName(name);
    const std::string path = "camera." + name;
    if (is_set(seen, field) || is_set(stored, field) || !editor.playhead.tracks_on(path).empty()) {
      editor.playhead.add_change(edits, path, leaf_value(seen, field).value_or(pb::Value()));
    }
  }
  editor.document.edit(std::move(edits));
  editor.document.after_edits([&editor] {
    if (!editor.server.status.read_only()) editor.picture.own_camera.reset();
  });
}

}  // namespace chiaro::viewer
