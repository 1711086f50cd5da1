// Ink of even width, centred on the breaks of an edge field.
#include "server/shading/colors.h"
#include "server/shading/filters/edge_field.h"
#include "server/shading/kinds.h"
#include "server/shading/stack.h"

namespace chiaro::shading {
namespace {

constexpr int width_field = pb::Lines::kWidthFieldNumber;

// The sampler of an edge field that reaches as far as the widest line, `limit` px at most.
std::string edge_field_for(LayerScope& scope, const pb::Lines& lines, double limit) {
  scope.shader.reads(EdgeField::channels);
  return scope.shader.sampler(
      "usampler2D", [at = scope.shader.ref(lines), limit,
                     widest = scope.upper_bound(lines, width_field)](Binder& binder) {
        const pb::Lines& live = binder.live[at];
        const double px_per_unit = live.unit() == pb::Lines::UNIT_WORLD
                                       ? 1 / (binder.finest_pixel * binder.canvas.px())
                                       : 1;
        EdgeField field(live.breaks(), std::min(widest(binder.live) * px_per_unit, limit) / 2,
                        binder.canvas);
        field.is_for_lines = true;
        const size_t index = binder.filters.add(field);
        binder.result.line_bits |= 1 << index;
        binder.result.overhang = std::max(binder.result.overhang, field.reach());
        // A line takes its values from the surface that owns it.
        binder.result.reach = std::max(binder.result.reach, field.reach());
        return FilterUse{.index = index, .bounds_lines = true};
      });
}

std::string compile_lines(ShaderBuilder& shader, const pb::Layer& layer, const std::string& name) {
  shader.begin_function("LayerColor " + name +
                        "(ivec2 pixel, int style_here, out bool overhanging)");
  shader.include("layers/lines");
  LayerScope scope(shader, layer);
  const pb::Lines& lines = layer.lines();
  const double limit = param_of(field_of(lines, width_field)).max();
  const std::string field = edge_field_for(scope, lines, limit);
  // Drivers read the surface that the line belongs to, so that both of its halves agree.
  shader.line("uvec2 seed = texelFetch({}, pixel, 0).xy;", field);
  shader.line("Surface s = line_owner(seed);");
  shader.line("overhanging = overhangs(s, style_here);");
  const std::string color = compile_layer(scope);
  const std::string width = scope.value(lines, width_field);
  shader.line(
      "float cover = line_coverage(pixel, seed, s, overhanging, min({} {}, {} * frame.px));", width,
      lines.unit() == pb::Lines::UNIT_WORLD ? "/ pixel_size_at(s.depth)" : "* frame.px",
      literal({limit}));
  // Where there is no line the owner is arbitrary, and its values may be anything.
  shader.line("if (!(cover > 0.0)) return layer_color(vec4(0));");
  shader.line("{}.coverage *= cover;", color);
  shader.line("if (overhanging) {}.coverage *= {};", color, material_alpha(shader));
  shader.line("return {};", color);
  shader.end_function();
  return fmt::format("texelFetch({}, pixel, 0).xy == no_seed", field);
}

}  // namespace

extern const LayerKind lines_layer{.compile_lines = compile_lines};

}  // namespace chiaro::shading
