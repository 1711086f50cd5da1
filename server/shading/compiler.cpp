#include "server/shading/compiler.h"

#include <fmt/format.h>

#include "server/frame/key.h"
#include "server/shading/stack.h"

namespace chiaro::shading {
namespace {

void compile_signal(ShaderBuilder& shader, bool is_displayed) {
  shader.begin_function("vec4 shade(Surface s)");
  LayerScope scope(shader, pb::Layer::default_instance());
  std::string value = scope.signal(shader.style.layers(0).tones().signal()).as_vec3();
  if (is_displayed) {
    const std::string range = shader.uniform([](const BatchContext& batch) {
      return std::get<SignalOutput>(batch.output).display_range.value();
    });
    value = fmt::format("share({0}, {1}.x, {1}.y)", value, range);
  }
  shader.line("return vec4({}, 1);", value);
  shader.end_function();
}

// Sets the variables `term`, `tone`, `chosen` and `room` from the steps, which may come in any
// order.
void choose_step(ShaderBuilder& shader, const LightingTerm& term) {
  shader.line("const int count = {};", term.steps.size());
  shader.line("float term = {}, steps[count] = float[]({});", term.value,
              fmt::join(term.steps, ", "));
  shader.line("vec2 wanted = {};", shader.uniform([](const BatchContext& batch) {
    const auto& request = std::get<PickRequest>(batch.output);
    return glm::dvec2(request.step, request.direction);
  }));
  shader.line("int tone = 0; float chosen = steps[0], room = min(0.6 * {}, 6e4);", term.span);
  shader.line(R"(for (int i = 0; i < count; ++i) {{
    int below = 0;
    for (int j = 0; j < count; ++j) below += int(steps[j] < steps[i] || (steps[j] == steps[i] && j < i));
    if (below == int(wanted.x)) chosen = steps[i];
    tone += int(term >= steps[i]);
  }}
  for (int i = 0; i < count; ++i) {{
    float beyond = (steps[i] - chosen) * wanted.y;
    if (beyond > 0.0) room = min(room, beyond);
  }})");
}

void compile_pick(ShaderBuilder& shader, bool has_threshold) {
  shader.include("lib/painted");
  shader.reads(frame::channel::triangles);
  shader.begin_function("vec4 shade(Surface s)");
  if (shader.style.layers().empty()) {
    shader.line("return pick_texel(s, -1, 0.0, 0.0);");
  } else {
    LightingTerm term{.has_threshold = has_threshold};
    LayerScope scope(shader, shader.style.layers(0));
    scope.term = &term;
    compile_layer(scope);
    choose_step(shader, term);
    shader.line("return pick_texel(s, tone, term - chosen, room);");
  }
  shader.end_function();
}

}  // namespace

pb::Style style_for(const Output& output, const pb::Style& style) {
  pb::Style result = style;
  result.clear_layers();
  if (const auto* shown = std::get_if<SignalOutput>(&output)) {
    *result.add_layers()->mutable_tones()->mutable_signal() = shown->signal;
  }
  const auto* pick = std::get_if<PickRequest>(&output);
  if (pick == nullptr || pick->style != style.name()) return result;
  for (const pb::Layer& layer : style.layers()) {
    if (layer.name() == pick->layer && traits_of(layer).paintable()) *result.add_layers() = layer;
  }
  return result;
}

std::shared_ptr<const CompiledStyle> compile_style(const Structure& structure,
                                                   const CompileContext& context) {
  auto result = std::make_shared<CompiledStyle>();
  ShaderBuilder shader(structure, context, *result);
  shader.include("lib/blend");
  bool gives_srgb = false;
  if (const auto* pick = std::get_if<PickRequest>(&context.output)) {
    compile_pick(shader, pick->threshold.has_value());
  } else if (const auto* shown = std::get_if<SignalOutput>(&context.output)) {
    gives_srgb = shown->display_range.has_value();
    compile_signal(shader, gives_srgb);
  } else {
    const auto* coverages = std::get_if<Coverages>(&context.output);
    gives_srgb = coverages == nullptr && shader.blend_space() == ColorSpace::srgb;
    compile_stack(shader, coverages);
  }
  result->text =
      "#define COMPILED_STYLE\n" + frame::define_if(gives_srgb, "SRGB") +
      frame::define_if(gives_srgb && !context.stage.scene.has_background(), "NO_BACKGROUND") +
      shader.text() + frame::include_line("passes/style.frag");
  pb::Style unnamed = structure.style();
  for (pb::Layer& layer : *unnamed.mutable_layers()) layer.clear_name();
  result->key =
      frame::Key().add_text(result->text).add_text(unnamed.SerializePartialAsString()).value();
  return result;
}

}  // namespace chiaro::shading
