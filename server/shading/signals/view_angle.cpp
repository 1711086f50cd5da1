// The angle between the normal and the eye, in degrees.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_view_angle(LayerScope&, const pb::Signal&) {
  return {"degrees(angle_of(dot(s.n, s.v)))"};
}

}  // namespace

extern const SignalKind view_angle_signal{.compile = compile_view_angle, .display_range = {0, 90}};

}  // namespace chiaro::shading
