// The material's own colour.
#include "server/shading/colors.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_base_color(LayerScope& scope, const pb::Signal&) {
  return {base_color(scope.shader), true};
}

}  // namespace

extern const SignalKind base_color_signal{.compile = compile_base_color};

}  // namespace chiaro::shading
