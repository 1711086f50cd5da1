// Screen-space ambient occlusion.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

struct OcclusionFilter {
  // In pixels.
  double radius = 0;

  bool operator==(const OcclusionFilter&) const = default;
  // The blur reads a few pixels more.
  int reach() const { return static_cast<int>(radius) + 5; }

  FilterResult declare(FilterPass& pass) const {
    pass.set_values({{radius, 0, 0, 0}});
    const frame::TargetId noisy = pass.draw_new(
        frame::Format::r32f, {.shader = "filters/occlusion.frag", .mask = pass.surfaces()});
    return {pass.draw_new(
        frame::Format::r32f,
        {.shader = "filters/occlusion_blur.frag", .input = noisy, .mask = pass.surfaces()})};
  }
};

SignalCode compile_occlusion(LayerScope& scope, const pb::Signal& signal) {
  const pb::Signal::Occlusion& occlusion = signal.occlusion();
  const auto filter = [at = scope.shader.ref(occlusion)](Binder& binder) {
    return OcclusionFilter{binder.live[at].radius() * binder.canvas.height};
  };
  return {fmt::format(
      "texelFetch({}, s.pixel, 0).x",
      scope.shader.filter("sampler2D", filter, occlusion.has_radius() ? "" : "occlusion"))};
}

}  // namespace

extern const SignalKind occlusion_signal{.compile = compile_occlusion};

}  // namespace chiaro::shading
