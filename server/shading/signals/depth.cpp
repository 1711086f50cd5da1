// The distance from the camera along its axis.
#include "server/shading/kinds.h"
#include "server/shading/signals/position.h"

namespace chiaro::shading {
namespace {

void show_depth_across_scene(SignalOutput& shown) {
  pb::Signal::Depth& depth = *shown.signal.mutable_depth();
  if (!depth.has_bounds()) depth.set_bounds(pb::Signal::BOUNDS_SCENE);
}

SignalCode compile_depth(LayerScope& scope, const pb::Signal& signal) {
  const pb::Signal::Bounds bounds = signal.depth().bounds();
  if (bounds == pb::Signal::BOUNDS_NONE) return {"s.depth"};
  return {"1.0 - " + coordinate(scope.shader, pb::Signal::SPACE_CAMERA, 2, bounds)};
}

}  // namespace

extern const SignalKind depth_signal{.compile = compile_depth,
                                     .adjust_display = show_depth_across_scene};

}  // namespace chiaro::shading
