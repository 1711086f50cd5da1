// 1 where the layer's light does not reach.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_shadow(LayerScope& scope, const pb::Signal&) {
  const std::string shadow = shadow_of(scope.shader, scope.own_light);
  return {shadow.empty() ? "0.0" : shadow};
}

}  // namespace

extern const SignalKind shadow_signal{.compile = compile_shadow};

}  // namespace chiaro::shading
