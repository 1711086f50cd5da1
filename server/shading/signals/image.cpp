// An image laid over the surface.
#include "server/shading/colors.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_image(LayerScope& scope, const pb::Signal& signal) {
  return {texture_color(scope, signal.image()) + ".rgb", true};
}

}  // namespace

extern const SignalKind image_signal{.compile = compile_image};

}  // namespace chiaro::shading
