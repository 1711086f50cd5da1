// The cosine of the angle between the normal and the half vector of light and eye.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_specular(LayerScope& scope, const pb::Signal&) {
  scope.shader.include("signals/specular");
  return {fmt::format("specular_term(s, {})", scope.light())};
}

}  // namespace

extern const SignalKind specular_signal{
    .compile = compile_specular, .darkest = -1, .display_range = {-1, 1}};

}  // namespace chiaro::shading
