// Apparent relief (Vergne et al. 2008): the mesh's curvature, as it shows on the screen.
#include "server/shading/signals/relief.h"

#include "server/shading/colors.h"
#include "server/shading/filters/gaussian.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

// The principal curvatures, blurred more with the distance from the focus.
struct ReliefFilter {
  // In pixels, at the two ends of `range`.
  glm::vec2 sigmas{0};
  glm::vec2 range{0, 1};
  // In camera space. Without one, `range` is measured along the view's axis.
  std::optional<glm::vec3> focus;

  bool operator==(const ReliefFilter&) const = default;
  int reach() const { return gaussian_reach(std::max(sigmas.x, sigmas.y)); }

  FilterResult declare(FilterPass& pass) const {
    pass.set_values({{sigmas, range}, focus ? glm::vec4(*focus, 1) : glm::vec4(0)});
    const frame::TargetId rows = pass.draw_new(
        frame::Format::rgba32ui, {.shader = "filters/relief_rows.frag", .mask = pass.surfaces()});
    return {pass.draw_new(
        frame::Format::rgba16f,
        {.shader = "filters/relief_columns.frag", .input = rows, .mask = pass.surfaces()})};
  }
};

ReliefFilter filter_for(const pb::Relief& relief, Binder& binder) {
  ReliefFilter filter{.sigmas = glm::vec2(sigma_for(binder, relief.scale()))};
  if (!relief.has_focus()) return filter;
  const auto range = vector_value(relief.focus(), pb::Relief::Focus::kRangeFieldNumber);
  filter.sigmas.y = sigma_for(binder, relief.focus().scale());
  filter.range = {range[0], range[1]};
  if (!relief.focus().point().empty()) {
    filter.focus =
        geometry::transform_point(binder.camera.view, geometry::to_vec3(relief.focus().point()));
  }
  return filter;
}

void show_signed_relief(SignalOutput& shown) {
  if (shown.signal.relief().map() == pb::Relief::MAP_SIGNED) shown.display_range = {-1, 1};
}

SignalCode compile_relief(LayerScope& scope, const pb::Signal& signal) {
  return apparent_relief(scope, signal.relief());
}

}  // namespace

SignalCode apparent_relief(LayerScope& scope, const pb::Relief& relief) {
  ShaderBuilder& shader = scope.shader;
  shader.include("signals/relief");
  shader.reads(frame::channel::curvatures);
  const bool is_default = !relief.has_scale() && !relief.has_focus();
  const std::string field = shader.filter(
      "sampler2D",
      [at = shader.ref(relief)](Binder& binder) { return filter_for(binder.live[at], binder); },
      is_default ? "relief" : "");
  const std::string gain = scope.value(relief, pb::Relief::kGainFieldNumber);
  const std::string emphasis = scope.value(relief, pb::Relief::kEmphasisFieldNumber);
  const std::string descriptor =
      fmt::format("relief_descriptor({}, s, {}, {})", field, gain, emphasis);
  if (relief.has_image()) {
    return {fmt::format("unpremultiplied(read_table({}, {} * 0.5 + 0.5)).rgb",
                        lookup_image(shader, relief.image()), descriptor),
            true};
  }
  return {fmt::format("relief_{}({})",
                      choice_name(pb::Relief::Map_descriptor()->FindValueByNumber(relief.map())),
                      descriptor)};
}

extern const SignalKind relief_signal{.compile = compile_relief,
                                      .adjust_display = show_signed_relief};

}  // namespace chiaro::shading
