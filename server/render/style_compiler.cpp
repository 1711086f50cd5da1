#include "server/render/style_compiler.h"

#include "proto/base/error.h"
#include "proto/schema/path.h"
#include "server/render/paint_plan.h"

namespace chiaro {
namespace {

constexpr std::string_view blank_canvas = "Canvas(vec3(0), vec3(0))";

// Which of the three outputs a layer's coverage goes to, as a GLSL vec3.
std::string outputs_of(const pb::Layer& layer, const Shading& shading) {
  std::vector<double> mask(3);
  for (size_t i = 0; i < shading.coverages.size(); ++i) {
    const std::string& wanted = shading.coverages[i];
    if (wanted == layer.name() || (wanted == Shading::all_lines && layer.has_lines())) mask[i] = 1;
  }
  return literal(mask);
}

void lay_down(ShaderBuilder& shader, const pb::Layer& layer, const std::string& paint,
              const Shading& shading) {
  if (shading.kind == Shading::Kind::coverages) {
    shader.line("{{ Paint paint = {}; cover(canvas, paint);", paint);
    shader.line("  canvas.color += {} * luma(paint.coverage) * (1.0 - canvas.color); }}",
                outputs_of(layer, shading));
    return;
  }
  shader.line("blend_{}(canvas, {});",
              choice_name(pb::Layer::Blend_descriptor()->FindValueByNumber(layer.blend())), paint);
}

void compile_stack(ShaderBuilder& shader, const Shading& shading) {
  std::vector<std::pair<const pb::Layer*, std::string>> lines;
  std::string far_from_lines = "true";
  shader.begin_function("vec4 shade(Surface s)");
  shader.line("Canvas canvas = {};", blank_canvas);
  // Layers wait to be laid down until there are enough lobes to work out together.
  std::vector<std::pair<const pb::Layer*, std::string>> waiting;
  std::vector<Lobe> lobes;
  const auto lay_down_waiting = [&] {
    apply_lobes(shader, std::exchange(lobes, {}));
    for (const auto& [layer, paint] : std::exchange(waiting, {})) {
      lay_down(shader, *layer, paint, shading);
    }
  };
  for (const pb::Layer& layer : shader.target.style.layers()) {
    if (!layer.visible()) continue;
    if (lobes.size() % lobes_at_once == 0 || waiting.size() == 2 * lobes_at_once)
      lay_down_waiting();
    at_path("layers." + path_name(layer.name()), [&] {
      if (!layer.has_lines()) {
        LayerScope scope(shader, layer);
        waiting.emplace_back(&layer, compile_layer(scope));
        if (scope.lobe) lobes.push_back(*scope.lobe);
        return;
      }
      const std::string name = fmt::format("lines{}", lines.size());
      far_from_lines += fmt::format(" && texelFetch({}, pixel, 0).xy == no_seed",
                                    compile_lines(shader, layer, name));
      lines.emplace_back(&layer, name);
      waiting.emplace_back(&layer, name + "(s.pixel, false)");
    });
  }
  lay_down_waiting();
  LayerScope plain(shader, pb::Layer::default_instance());
  if (shading.kind == Shading::Kind::colors) {
    shader.line("return flattened(canvas) * vec4(1, 1, 1, {});", plain.material_alpha());
  } else {
    const auto wanted = std::ranges::find(shading.coverages, Shading::key_shadow);
    const std::string shadow = wanted != shading.coverages.end() ? plain.shadow() : "";
    if (!shadow.empty())
      shader.line("canvas.color[{}] = {};", wanted - shading.coverages.begin(), shadow);
    shader.line("return vec4(canvas.color, {});", plain.material_alpha());
  }
  shader.end_function();

  shader.begin_function("vec4 overhang(ivec2 pixel)");
  shader.line("if ({}) discard;", far_from_lines);
  shader.line("Canvas canvas = {};", blank_canvas);
  for (const auto& [layer, name] : lines) lay_down(shader, *layer, name + "(pixel, true)", shading);
  shader.line("return flattened(canvas);");
  shader.end_function();
}

void compile_signal(ShaderBuilder& shader, const Shading& shading) {
  shader.begin_function("vec4 shade(Surface s)");
  LayerScope scope(shader, pb::Layer::default_instance());
  std::string value = scope.signal(shading.signal).as_vec3();
  if (const auto& range = shading.display_range) {
    value = fmt::format("share({0}, {1}.x, {1}.y)", value, shader.uniform({range->x, range->y}));
  }
  shader.line("return vec4({}, 1);", value);
  shader.end_function();
}

template <typename Painted>
bool is_solid_paint(const Painted& message, scene::AssetLibrary& library) {
  return message.color().a() == 1 &&
         (!message.has_image() || library.image(message.image().source())->opaque);
}

bool covers_all(const pb::Layer& layer, scene::AssetLibrary& library) {
  const auto all_solid = [&](const auto& controls) {
    return std::ranges::all_of(controls,
                               [&](const auto& one) { return is_solid_paint(one, library); });
  };
  const auto may_thin = [](const pb::Driver& driver) {
    const std::string& target = driver.target();
    return target == "opacity" || target.ends_with("color[3]") || target == "primitive.extent" ||
           target == "primitive.enhancement" || driver.to(0).color().a() < 1 ||
           driver.to(1).color().a() < 1;
  };
  // By whether `opacity` is set, not by its value, so that a fade needs no other shaders midway.
  if (!layer.visible() || layer.has_opacity() || !is_solid_paint(layer, library) ||
      std::ranges::any_of(layer.drivers(), may_thin)) {
    return false;
  }
  const pb::Primitive& primitive = layer.primitive();
  switch (layer.kind_case()) {
    case pb::Layer::KIND_NOT_SET: return true;
    case pb::Layer::kLitSphere: return library.image(layer.lit_sphere().image())->opaque;
    case pb::Layer::kTones:
      return layer.tones().has_map() ? library.image(layer.tones().map().image())->opaque
                                     : all_solid(layer.tones().controls());
    case pb::Layer::kPrimitive:
      return primitive.extent() >= 180 && !primitive.has_enhancement() &&
             !primitive.geometric_term() && all_solid(primitive.ramp()) &&
             all_solid(primitive.concave_ramp());
    default: return false;
  }
}

}  // namespace

void compile_style(ShaderBuilder& shader, const Shading& shading) {
  shader.include("blend");
  shader.include("surface");
  const bool shows_signal = shading.kind == Shading::Kind::signal;
  if (shading.sight != nullptr) {
    compile_sight(shader, *shading.sight);
  } else if (shows_signal) {
    compile_signal(shader, shading);
  } else {
    compile_stack(shader, shading);
  }
  const bool srgb = shows_signal ? shading.display_range.has_value()
                                 : shading.kind == Shading::Kind::colors && !shader.is_linear();
  shader.group.shader =
      std::string("#define COMPILED_STYLE\n") + (srgb ? "#define SRGB\n" : "") +
      (srgb && !shader.planner.stage.scene.has_background() ? "#define NO_BACKGROUND\n" : "") +
      shader.text() + "#include \"passes/style.frag\"\n";
}

bool is_opaque(const pb::Style& style, scene::AssetLibrary& library) {
  return std::ranges::any_of(style.layers(),
                             [&](const pb::Layer& layer) { return covers_all(layer, library); });
}

bool has_mirror(const pb::Style& style) {
  return std::ranges::any_of(
      style.layers(), [](const pb::Layer& layer) { return layer.visible() && layer.has_mirror(); });
}

}  // namespace chiaro
