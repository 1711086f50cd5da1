// The shading normal in camera space, as a colour.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_normal(LayerScope&, const pb::Signal&) { return {"s.n", true}; }

}  // namespace

extern const SignalKind normal_signal{.compile = compile_normal, .display_range = {-1, 1}};

}  // namespace chiaro::shading
