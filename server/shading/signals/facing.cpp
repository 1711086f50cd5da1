// 1 where the surface faces the eye, and 0 at its silhouette.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_facing(LayerScope&, const pb::Signal&) { return {"dot(s.n, s.v)"}; }

}  // namespace

extern const SignalKind facing_signal{.compile = compile_facing};

}  // namespace chiaro::shading
