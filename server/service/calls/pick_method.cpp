#include "server/service/calls/methods.h"
#include "server/service/editing/picker.h"

namespace chiaro::service {

void pick(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::PickRequest>();
  const store::SceneRevision scene = daemon.storage.scenes().get(request.scene());
  const auto hold =
      daemon.storage.scenes().hold_blobs(request.SerializeAsString(), *scene.document);
  const Picker picker(daemon, *scene.document, request.viewpoint(), call.caller);
  const glm::dvec2 at = picker.pixel_at(within(request.x(), 0, 1, "the point's x"),
                                        within(request.y(), 0, 1, "the point's y"));
  const glm::ivec2 pixel =
      glm::clamp(glm::ivec2(at), {0, 0}, {picker.width() - 1, paint::stroke_lines - 1});
  const paint::PickBuffer picks =
      picker.draw({pixel.x, pixel.y, 1, 1}, {}, at - glm::dvec2(pixel) - 0.5);

  pb::PickResponse response;
  response.set_revision(scene.revision);
  if (const paint::PickBuffer::Pixel& seen = picks.pixels[0]; seen.part >= 0) {
    const scene::Stage& stage = picker.stage();
    const scene::Part& part = stage.parts[seen.part];
    const scene::StageObject& object = stage.objects[part.object];
    response.set_object(object.source->name());
    response.set_node(object.model->data.nodes(static_cast<int>(part.node)).name());
    response.set_slot(part.material->name());
    response.set_style(part.style->name());
    const glm::dmat4 to_world = glm::inverse(stage.camera.view);
    for (int i = 0; i < 3; ++i) {
      response.add_position(geometry::transform_point(to_world, seen.position)[i]);
      response.add_normal((glm::dmat3(to_world) * glm::dvec3(picks.first_normal))[i]);
    }
  }
  call.respond(response);
}

}  // namespace chiaro::service
