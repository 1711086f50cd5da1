// Schlick's approximation of the share of light that is reflected.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_fresnel(LayerScope& scope, const pb::Signal& signal) {
  scope.shader.include("signals/fresnel");
  return {fmt::format("fresnel(s, {})",
                      scope.value(signal.fresnel(), pb::Signal::Fresnel::kReflectanceFieldNumber))};
}

}  // namespace

extern const SignalKind fresnel_signal{.compile = compile_fresnel};

}  // namespace chiaro::shading
