#include "server/shading/stack.h"

#include "proto/base/error.h"
#include "proto/schema/path.h"
#include "server/shading/colors.h"

namespace chiaro::shading {
namespace {

// A layer, and the variable that holds its `LayerColor`, or for lines their function.
using CompiledLayer = std::pair<const pb::Layer*, std::string>;

// Which of the three outputs a layer's coverage goes to, as a GLSL vec3.
std::string outputs_of(const pb::Layer& layer, const Coverages& coverages) {
  const bool is_line = layer_kind(layer).compile_lines != nullptr;
  std::vector<double> mask(3);
  for (size_t i = 0; i < coverages.layers.size(); ++i) {
    const std::string& wanted = coverages.layers[i];
    if (wanted == layer.name() || (wanted == Coverages::all_lines && is_line)) mask[i] = 1;
  }
  return literal(mask);
}

void blend_onto(ShaderBuilder& shader, std::string_view canvas, const pb::Layer& layer,
                const std::string& color, const Coverages* coverages) {
  if (coverages == nullptr) {
    shader.line("blend_{}({}, {});",
                choice_name(pb::Layer::Blend_descriptor()->FindValueByNumber(layer.blend())),
                canvas, color);
    return;
  }
  shader.line("{{ LayerColor layer = {}; cover({}, layer);", color, canvas);
  shader.line("  {0}.color += {1} * luma(layer.coverage) * (1.0 - {0}.color); }}", canvas,
              outputs_of(layer, *coverages));
}

// A line joins the stack on its own style's surfaces, and lies over the finished colour of others.
void blend_layer(ShaderBuilder& shader, const CompiledLayer& compiled, const Coverages* coverages) {
  const auto& [layer, code] = compiled;
  if (layer_kind(*layer).compile_lines == nullptr) {
    return blend_onto(shader, "canvas", *layer, code, coverages);
  }
  const std::string ink = shader.let("LayerColor", code + "(pixel, style_here, overhanging)");
  blend_onto(shader, "canvas", *layer, "only_if(!overhanging, " + ink + ")", coverages);
  blend_onto(shader, "above", *layer, "only_if(overhanging, " + ink + ")", coverages);
}

void return_coverages(ShaderBuilder& shader, const Coverages& coverages) {
  const auto wanted = std::ranges::find(coverages.layers, Coverages::key_shadow);
  if (wanted != coverages.layers.end()) {
    const std::string shadow = LayerScope(shader, pb::Layer::default_instance()).shadow();
    if (!shadow.empty()) {
      shader.line("canvas.color[{}] = {};", wanted - coverages.layers.begin(), shadow);
    }
  }
  shader.line("return vec4(canvas.color, {});", material_alpha(shader));
}

bool may_lower_coverage(const pb::Driver& driver) {
  const std::string& target = driver.target();
  return target == "opacity" || target.ends_with("color[3]") || driver.to(0).color().a() < 1 ||
         driver.to(1).color().a() < 1;
}

}  // namespace

std::string compile_layer(LayerScope& scope) {
  const LayerKind& kind = layer_kind(scope.layer);
  std::string result = kind.compile != nullptr
                           ? kind.compile(scope)
                           : scope.shader.let("LayerColor", "layer_color(vec4(1))");
  const std::string color = color_of_layer(scope);
  const std::string opacity = scope.value(pb::Layer::kOpacityFieldNumber);
  scope.shader.line("{0}.color *= {1}.rgb; {0}.coverage *= {1}.a * {2};", result, color, opacity);
  return result;
}

void compile_stack(ShaderBuilder& shader, const Coverages* coverages) {
  std::vector<CompiledLayer> overhanging;
  std::string far_from_lines = "true";
  shader.begin_function("vec4 shade(Surface s)");
  shader.line("Canvas canvas = blank_canvas;");
  shader.line("ivec2 pixel = s.pixel; int style_here = s.style; bool overhanging;");
  // Layers wait to be blended until there are enough lobes to work out together.
  std::vector<CompiledLayer> waiting;
  std::vector<Lobe> lobes;
  const auto blend_waiting = [&] {
    apply_lobes(shader, std::exchange(lobes, {}));
    for (const CompiledLayer& layer : std::exchange(waiting, {})) {
      blend_layer(shader, layer, coverages);
    }
  };
  for (const pb::Layer& layer : shader.style.layers()) {
    if (!layer.visible()) continue;
    if (lobes.size() % lobes_at_once == 0 || waiting.size() == 2 * lobes_at_once) blend_waiting();
    shader.path = "layers." + path_name(layer.name());
    at_path(shader.path, [&] {
      if (const auto compile_lines = layer_kind(layer).compile_lines) {
        const std::string name = fmt::format("lines{}", overhanging.size());
        far_from_lines += " && " + compile_lines(shader, layer, name);
        overhanging.emplace_back(&layer, name);
        waiting.emplace_back(&layer, name);
        return;
      }
      LayerScope scope(shader, layer);
      waiting.emplace_back(&layer, compile_layer(scope));
      if (scope.lobe) lobes.push_back(*scope.lobe);
    });
  }
  shader.path.clear();
  blend_waiting();
  if (coverages != nullptr) {
    return_coverages(shader, *coverages);
  } else {
    shader.line("return flattened(canvas) * vec4(1, 1, 1, {});", material_alpha(shader));
  }
  shader.end_function();

  shader.begin_function("void overhang(ivec2 pixel)");
  shader.line("if ({}) discard;", far_from_lines);
  shader.line("Canvas canvas = blank_canvas; int style_here = -1; bool overhanging;");
  for (const CompiledLayer& layer : overhanging) blend_layer(shader, layer, coverages);
  shader.end_function();
}

bool is_opaque(const pb::Style& style, scene::AssetLibrary& library) {
  return std::ranges::any_of(style.layers(), [&](const pb::Layer& layer) {
    // By whether `opacity` is set, not by its value, so that a fade needs no other shaders midway.
    if (!layer.visible() || layer.has_opacity() || !has_opaque_color(layer, library) ||
        std::ranges::any_of(layer.drivers(), may_lower_coverage)) {
      return false;
    }
    const LayerKind& kind = layer_kind(layer);
    return kind.is_opaque != nullptr && kind.is_opaque(layer, library);
  });
}

bool reflects(const pb::Style& style) {
  return std::ranges::any_of(style.layers(), [](const pb::Layer& layer) {
    return layer.visible() && layer_kind(layer).reflects;
  });
}

}  // namespace chiaro::shading
