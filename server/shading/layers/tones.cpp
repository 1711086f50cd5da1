// Colours picked by a signal: steps, ramps, splines, or an X-Toon map.
#include "server/shading/colors.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

// Cox-de Boor on clamped, even knots. At the highest degree that is the Bezier basis.
std::string along_spline(LayerScope& scope, const Controls& controls, const std::string& x,
                         int degree) {
  ShaderBuilder& shader = scope.shader;
  const int count = controls.size();
  const int spans = count - degree;
  const auto knot = [&](int i) { return std::clamp(i - degree, 0, spans) / (1.0 * spans); };
  // An empty name stands for a weight that is 0 everywhere.
  std::vector<std::string> weights(count + degree);
  for (int i = degree; i < count; ++i) {
    const std::string past =
        i + 1 == count ? "0.0" : fmt::format("step({}, {})", literal({knot(i + 1)}), x);
    weights[i] = shader.let("vec3", fmt::format("step({}, {}) - {}", literal({knot(i)}), x, past));
  }
  for (int order = 1; order <= degree; ++order) {
    for (int i = 0; i < count + degree - order; ++i) {
      std::string sum;
      const auto add = [&](const std::string& weight, double zero, double one) {
        if (weight.empty()) return;
        sum += fmt::format(" + {} * ({} - {}) * {}", weight, x, literal({zero}),
                           literal({1 / (one - zero)}));
      };
      add(weights[i], knot(i), knot(i + order));
      add(weights[i + 1], knot(i + order + 1), knot(i + 1));
      weights[i] = sum.empty() ? sum : shader.let("vec3", sum);
    }
  }
  std::string result = shader.let("LayerColor", "LayerColor(vec3(0), vec3(0))");
  for (int i = 0; i < count; ++i) {
    const std::string color = color_of(scope, controls[i]);
    shader.line("{0}.color += {1} * {2}.rgb; {0}.coverage += {1} * {2}.a;", result, weights[i],
                color);
  }
  return result;
}

std::string tone_map(LayerScope& scope, const pb::Tones::Map& map, const std::string& x,
                     bool colored) {
  ShaderBuilder& shader = scope.shader;
  const std::string second =
      map.has_signal() ? scope.signal(map.signal()).as_float() : "dot(s.n, s.v)";
  const std::string range = scope.value(map, pb::Tones::Map::kRangeFieldNumber);
  const std::string y = shader.let("float", fmt::format("share({0}, {1}.x, {1}.y)", second, range));
  const std::string image = lookup_image(shader, map.image());
  const auto read = [&](int channel) {
    return shader.let("vec4", fmt::format("unpremultiplied(read_table({}, vec2({}[{}], {})))",
                                          image, x, channel, y));
  };
  const std::string red = read(0);
  const std::string green = colored ? read(1) : red;
  const std::string blue = colored ? read(2) : red;
  return shader.let(
      "LayerColor",
      fmt::format("LayerColor({}, vec3({}.a, {}.a, {}.a))",
                  shader.from_srgb(fmt::format("vec3({}.r, {}.g, {}.b)", red, green, blue)), red,
                  green, blue));
}

void describe_tones(LayerScope& scope, const pb::Tones& tones, const std::string& range) {
  LightingTerm& term = *scope.term;
  term.span = fmt::format("abs({0}.y - {0}.x)", range);
  const std::string invert = scope.value(tones, pb::Tones::kInvertFieldNumber);
  const int count = tones.basis() == pb::Tones::BASIS_STEP ? tones.controls_size() : 0;
  for (int i = 1; i < count; ++i) {
    term.steps.push_back(fmt::format("mix({0}.x, {0}.y, {1} > 0.5 ? 1.0 - {2} : {2})", range,
                                     invert, place_of(scope, tones.controls(i), 1.0 * i / count)));
  }
  if (term.steps.empty()) term.steps = {fmt::format("({0}.x + {0}.y) / 2.0", range)};
  if (term.has_threshold) term.steps = {scope.shader.uniform(pick_threshold)};
}

std::string compile_tones(LayerScope& scope) {
  const pb::Tones& tones = scope.layer.tones();
  const SignalCode signal = scope.signal(tones.signal(), true);
  const std::string offset = scope.painted_offset();
  const std::string range = scope.value(tones, pb::Tones::kRangeFieldNumber);
  if (scope.term != nullptr) {
    scope.term->value = signal.as_float() + " + " + offset;
    describe_tones(scope, tones, range);
  }
  const std::string x = scope.shader.let(
      "vec3", fmt::format("share({0} + {1}, {2}.x, {2}.y)", signal.as_vec3(), offset, range));
  if (scope.uses(tones, pb::Tones::kInvertFieldNumber)) {
    const std::string invert = scope.value(tones, pb::Tones::kInvertFieldNumber);
    scope.shader.line("{0} = saturate(mix({0}, 1.0 - {0}, {1}));", x, invert);
  }
  if (tones.has_map()) return tone_map(scope, tones.map(), x, signal.colored);
  const int highest = tones.controls_size() - 1;
  switch (tones.basis()) {
    case pb::Tones::BASIS_STEP:
      return through_controls(scope, tones.controls(), x,
                              scope.value(tones, pb::Tones::kSoftnessFieldNumber));
    case pb::Tones::BASIS_LINEAR: return through_controls(scope, tones.controls(), x, {});
    case pb::Tones::BASIS_BEZIER: return along_spline(scope, tones.controls(), x, highest);
    default:
      return along_spline(scope, tones.controls(), x,
                          std::min(static_cast<int>(tones.degree()), highest));
  }
}

bool are_tones_opaque(const pb::Layer& layer, scene::AssetLibrary& library) {
  const pb::Tones& tones = layer.tones();
  return tones.has_map() ? library.image(tones.map().image())->opaque
                         : are_opaque(tones.controls(), library);
}

}  // namespace

extern const LayerKind tones_layer{.compile = compile_tones, .is_opaque = are_tones_opaque};

}  // namespace chiaro::shading
