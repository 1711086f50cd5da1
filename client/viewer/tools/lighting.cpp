#include "client/viewer/tools/lighting.h"
#include <glm/gtc/type_ptr.hpp>
#include "proto/schema/roles.h"

namespace chiaro::viewer {
namespace {

const pb::Light* chosen_light(Editor& editor) {
  const pb::Scene& scene = editor.scene();
  if (editor.inspected.starts_with("lights.")) {
    const pb::Light* light = find_named(scene.lights(), parse_path(editor.inspected)[1].name);
    if (light != nullptr) return light;
  }
  const pb::Object& object =
      editor.object() != nullptr ? *editor.object() : pb::Object::default_instance();
  int index = -1;
  if (editor.layer() != nullptr) {
    index = light_cast_in(scene, object, editor.playhead.text(editor.layer_path() + ".light"));
  }
  if (index < 0) index = key_light(scene, object);
  return index >= 0 ? &scene.lights(index) : nullptr;
}

}  // namespace

PosedLight current_light(Editor& editor) {
  const OrbitCamera eye = editor.picture.seen_from();
  PosedLight light{
      .path = "lights.key",
      .vector = eye.axes() * glm::normalize(glm::make_vec3(default_key_direction.data()))};
  const pb::Light* source = chosen_light(editor);
  if (source == nullptr) return light;
  light.path = entry_path("lights", source->name());
  light.exists = true;
  light.follows_camera = editor.playhead.text(light.path + ".space") == "camera";
  const glm::dmat3 space = light.follows_camera ? eye.axes() : glm::dmat3(1);
  if (const auto position = editor.playhead.vector(light.path + ".position")) {
    light.positioned = true;
    light.straight = source->has_straight();
    light.vector = space * *position + (light.follows_camera ? eye.position : glm::dvec3(0));
    light.axis =
        space * unit_or(editor.playhead.vector(light.path + ".straight.axis").value_or(light.axis),
                        light.axis);
  } else if (const auto direction = editor.playhead.vector(light.path + ".direction")) {
    light.vector = unit_or(space * *direction, light.vector);
  }
  return light;
}

glm::dvec2 yaw_pitch_of(const glm::dvec3& direction) {
  return glm::degrees(glm::dvec2(std::atan2(direction.x, direction.z),
                                 std::asin(std::clamp(direction.y, -1.0, 1.0))));
}

glm::dvec3 direction_at(const glm::dvec2& yaw_pitch) {
  const glm::dvec2 angles = glm::radians(yaw_pitch);
  return {std::sin(angles.x) * std::cos(angles.y), std::sin(angles.y),
          std::cos(angles.x) * std::cos(angles.y)};
}

glm::dvec2 layer_turn(Editor& editor) {
  const auto turn = editor.playhead.value(editor.layer_path() + ".turn");
  return turn && turn->numbers_size() == 2 ? glm::dvec2(turn->numbers(0), turn->numbers(1))
                                           : glm::dvec2(0);
}

}  // namespace chiaro::viewer
