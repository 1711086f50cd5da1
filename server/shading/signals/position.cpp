// One coordinate of the surface, in the world, the object at rest or the camera.
#include "server/shading/signals/position.h"

#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

void show_position_across_scene(SignalOutput& shown) {
  pb::Signal::Position& position = *shown.signal.mutable_position();
  if (!position.has_bounds()) position.set_bounds(pb::Signal::BOUNDS_SCENE);
}

SignalCode compile_position(LayerScope& scope, const pb::Signal& signal) {
  const pb::Signal::Position& position = signal.position();
  return {coordinate(scope.shader, position.space(), position.axis(), position.bounds())};
}

}  // namespace

std::string coordinate(ShaderBuilder& shader, pb::Signal::Space space, int axis,
                       pb::Signal::Bounds bounds) {
  constexpr std::array positions{"world_position(s)", "rest_position(s)", "s.position"};
  constexpr std::array rows{"row_world_bounds", "row_rest_bounds", "row_camera_bounds"};
  if (space == pb::Signal::SPACE_OBJECT) shader.reads(frame::channel::rest);
  std::string value = fmt::format("{}[{}]", positions.at(space), axis);
  if (bounds == pb::Signal::BOUNDS_NONE) return value;
  if (bounds == pb::Signal::BOUNDS_OBJECT || space == pb::Signal::SPACE_OBJECT) {
    return fmt::format("share({0}, part_row(s.part, {1})[{2}], part_row(s.part, {1} + 1)[{2}])",
                       value, rows.at(space), axis);
  }
  const std::string ends = shader.uniform([space, axis](const BatchContext& batch) {
    geometry::Box box = batch.stage.bounds;
    if (space == pb::Signal::SPACE_CAMERA) {
      box = batch.resources.seen_bounds();
      // What lies behind the eye is never seen.
      box.max.z = std::min(box.max.z, 0.0);
    }
    return glm::dvec2(box.min[axis], box.max[axis]);
  });
  return fmt::format("share({0}, {1}.x, {1}.y)", value, ends);
}

extern const SignalKind position_signal{.compile = compile_position,
                                        .adjust_display = show_position_across_scene};

}  // namespace chiaro::shading
