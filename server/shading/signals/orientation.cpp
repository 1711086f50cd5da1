// The cosine of the angle between one of the object's axes and the eye.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_orientation(LayerScope& scope, const pb::Signal& signal) {
  scope.shader.include("signals/orientation");
  return {
      fmt::format("orientation(s, {})",
                  scope.value(signal.orientation(), pb::Signal::Orientation::kAxisFieldNumber))};
}

}  // namespace

extern const SignalKind orientation_signal{.compile = compile_orientation,
                                           .display_range = {-1, 1}};

}  // namespace chiaro::shading
