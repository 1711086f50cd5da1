// How the surface bends as seen on the screen: positive on ridges, negative in hollows.
#include "server/shading/signals/curvature.h"

#include "server/shading/filters/gaussian.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

struct CurvatureFilter {
  float sigma = 0;

  bool operator==(const CurvatureFilter&) const = default;
  int reach() const { return gaussian_reach(sigma); }

  FilterResult declare(FilterPass& pass) const {
    pass.set_values({{sigma, 0, 0, 0}});
    // Each texel holds four pixels of a row.
    const frame::TargetId mask = pass.mask("filters/curvature_mask.frag", 2);
    const frame::TargetId rows = pass.draw_new(
        frame::Format::rgba32ui, {.shader = "filters/curvature_rows.frag", .mask = mask});
    return {
        pass.draw_new(frame::Format::rgba32f,
                      {.shader = "filters/curvature_columns.frag", .input = rows, .mask = mask})};
  }
};

SignalCode compile_curvature(LayerScope& scope, const pb::Signal& signal) {
  return {curvature_at_scale(scope.shader, signal.curvature(),
                             pb::Signal::Curvature::kScaleFieldNumber)};
}

}  // namespace

std::string curvature_at_scale(ShaderBuilder& shader, const Message& message, int scale_field) {
  shader.include("signals/curvature");
  shader.reads(frame::channel::slopes);
  const Field field = field_of(message, scale_field);
  const auto filter = [at = shader.ref(message), field](Binder& binder) {
    const Message& live = binder.live[at];
    return CurvatureFilter{sigma_for(binder, live.GetReflection()->GetDouble(live, field))};
  };
  return fmt::format("curvature_at({}, s.pixel)",
                     shader.filter("sampler2D", filter, is_set(message, field) ? "" : "curvature"));
}

extern const SignalKind curvature_signal{.compile = compile_curvature,
                                         .display_range = {-0.05, 0.05}};

}  // namespace chiaro::shading
