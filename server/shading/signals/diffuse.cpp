// The cosine of the angle between the normal and the light.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_diffuse(LayerScope& scope, const pb::Signal&) {
  return {fmt::format("dot(s.n, {})", scope.light())};
}

}  // namespace

extern const SignalKind diffuse_signal{
    .compile = compile_diffuse, .darkest = -1, .display_range = {-1, 1}};

}  // namespace chiaro::shading
