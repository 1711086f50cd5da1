#include "server/shading/compiled_style.h"

#include <fmt/core.h>

#include "proto/base/error.h"

namespace chiaro::shading {

bool Variant::operator==(const Variant& other) const {
  const auto members = [](const Variant& of) {
    return std::tie(of.key_light, of.painted_layers, of.has_base_color, of.is_textured,
                    of.is_blended, of.receives_shadows, of.has_reflection, of.is_in_mirror,
                    of.roles, *of.view);
  };
  return members(*this) == members(other);
}

std::shared_ptr<const std::string> view_structure(const pb::Scene& scene, const Output& output) {
  pb::Scene lighting;
  *lighting.mutable_lights() = scene.lights();
  *lighting.mutable_roles() = scene.roles();
  strip_numbers(lighting);
  std::string text = fmt::format("{} {} ", output.index(), scene.has_background());
  if (const auto* coverages = std::get_if<Coverages>(&output)) {
    for (const std::string& layer : coverages->layers) {
      text += fmt::format("{} {}", layer.size(), layer);
    }
  }
  if (const auto* signal = std::get_if<SignalOutput>(&output)) {
    text += signal->display_range ? "shown" : "raw";
  }
  if (const auto* pick = std::get_if<PickRequest>(&output)) {
    text += pick->threshold ? "threshold" : "steps";
  }
  return std::make_shared<const std::string>(text + '\n' + lighting.SerializePartialAsString());
}

const frame::Program& CompiledStyle::program(const StyleDraw& draw) const {
  size_t index = 0;
  for (const bool option : {draw.direct, draw.shared_stencil, draw.overhang, draw.behind,
                            draw.over_cells, draw.merged}) {
    index = 2 * index + (option ? 1 : 0);
  }
  return programs_.at(index).get([&] {
    using frame::define_if;
    return frame::screen_program(
        define_if(draw.direct, "DIRECT") + define_if(draw.shared_stencil, "SHARED_STENCIL") +
            define_if(draw.overhang, "OVERHANG") + define_if(draw.behind, "BEHIND") +
            define_if(draw.merged, "MERGED") + text,
        draw.over_cells);
  });
}

std::vector<glm::vec4> CompiledStyle::values_of(const LiveStyle& live) const {
  std::vector<glm::vec4> values(style_rows, glm::vec4(0));
  for (const auto& binding : constant_bindings) binding.fill(values, live);
  return values;
}

BoundStyle CompiledStyle::bind(std::span<glm::vec4> values, Binder& binder) const {
  BoundStyle& bound = binder.result;
  bound.textures.reserve(textures.size());
  for (const TextureBinding& texture : textures) {
    const auto get = [&] { return texture.get(binder); };
    bound.textures.push_back(texture.path.empty() ? get() : at_path(texture.path, get));
  }
  for (const auto& binding : frame_bindings) binding.fill(values, binder);
  return std::move(bound);
}

std::vector<glm::vec4> CompiledStyle::shared_values(const BatchContext& context, size_t first,
                                                    size_t count) const {
  std::vector<glm::vec4> values(shared_rows, glm::vec4(0));
  values[0] = {first, count, 0, 0};
  for (const auto& binding : shared_bindings) binding.fill(values, context);
  return values;
}

}  // namespace chiaro::shading
