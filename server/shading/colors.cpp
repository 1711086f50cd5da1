#include "server/shading/colors.h"

namespace chiaro::shading {
namespace {

template <typename Colored>
std::string multiplied_color(LayerScope& scope, const Colored& message,
                             const std::vector<double>& usual) {
  constexpr int own = Colored::kColorFieldNumber;
  constexpr int base = Colored::kBaseColorFieldNumber;
  ShaderBuilder& shader = scope.shader;
  // A product that is the same at every pixel is worked out beforehand.
  const bool folds_base = message.has_base_color() && !shader.variant.has_base_color &&
                          !scope.is_driven(message, base) && !scope.is_driven(message, own);
  const auto folded = [at = shader.ref(message), usual,
                       space = shader.blend_space()](const LiveStyle& live) {
    const auto color = stated_numbers(live[at], own, space, usual);
    const auto factor = stated_numbers(live.style(), pb::Style::kBaseColorFieldNumber, space);
    glm::dvec4 product(color[0], color[1], color[2], color[3]);
    for (int i = 0; i < 3; ++i) product[i] *= std::lerp(1.0, factor[i], live[at].base_color());
    return product;
  };
  std::string color = folds_base ? shader.uniform(folded) : scope.value(message, own, usual);
  const auto multiply = [&](int amount, const std::string& factor) {
    color = shader.let("vec4", fmt::format("{} * vec4(mix(vec3(1), {}, {}), 1)", color, factor,
                                           scope.value(message, amount)));
  };
  if (message.has_image()) {
    const std::string image = texture_color(scope, message.image());
    color = shader.let(
        "vec4", fmt::format("{} * vec4({}, {}.a)", color, shader.from_srgb(image + ".rgb"), image));
  }
  if (scope.uses(message, base) && !folds_base) multiply(base, base_color(shader));
  if (scope.uses(message, Colored::kVertexColorFieldNumber)) {
    multiply(Colored::kVertexColorFieldNumber, vertex_color(shader));
  }
  return color;
}

std::string image_sampler(ShaderBuilder& shader, const std::string& image, frame::Wrap wrap,
                          const std::string& identity) {
  shader.include("lib/images");
  return shader.sampler(
      "sampler2D",
      [image, wrap](Binder& binder) {
        return frame::ImageUse{
            .image = binder.resources.image(image), .wrap_u = wrap, .wrap_v = wrap};
      },
      identity);
}

}  // namespace

std::string color_of(LayerScope& scope, const pb::Control& control) {
  return multiplied_color(scope, control, {});
}

std::string color_of_layer(LayerScope& scope) {
  const auto& usual = traits_of(scope.layer).color();
  std::string color = multiplied_color(scope, scope.layer, {usual.begin(), usual.end()});
  if (!scope.uses(pb::Layer::kTintFieldNumber)) return color;
  const std::string tint = color_of(scope.shader, scope.own_light);
  return scope.shader.let("vec4", fmt::format("{} * vec4(mix(vec3(1), {}, {}), 1)", color, tint,
                                              scope.value(pb::Layer::kTintFieldNumber)));
}

std::string place_of(LayerScope& scope, const pb::Control& control, double usual) {
  return scope.value(control, pb::Control::kAtFieldNumber, {usual});
}

std::string through_controls(LayerScope& scope, const Controls& controls, const std::string& x,
                             const std::optional<std::string>& softness) {
  const double spans = softness ? controls.size() : std::max(controls.size() - 1, 1);
  std::string result =
      scope.shader.let("LayerColor", "layer_color(" + color_of(scope, controls[0]) + ")");
  for (int i = 1; i < controls.size(); ++i) {
    const std::string at = place_of(scope, controls[i], i / spans);
    const std::string amount =
        softness ? fmt::format("soft_step({}, {}, {})", x, at, *softness)
                 : fmt::format("share({0}, min({1}, {2}), {2})", x,
                               place_of(scope, controls[i - 1], (i - 1) / spans), at);
    const std::string color = color_of(scope, controls[i]);
    scope.shader.line("{0} = toward({0}, {1}, {2});", result, color, amount);
  }
  return result;
}

std::string texture_color(LayerScope& scope, const pb::Texture& texture) {
  constexpr std::array functions{"uv_image", "screen_image", "triplanar_image"};
  constexpr std::array<frame::Channels, 3> needs{frame::channel::uvs, 0, frame::channel::rest};
  ShaderBuilder& shader = scope.shader;
  shader.reads(needs.at(texture.mapping()));
  const int wrap = texture.wrap();
  const std::string image = image_sampler(shader, texture.source(), static_cast<frame::Wrap>(wrap),
                                          fmt::format("{} {}", wrap, texture.source()));
  const std::string scale = scope.value(texture, pb::Texture::kScaleFieldNumber);
  const std::string translate = scope.value(texture, pb::Texture::kTranslateFieldNumber);
  const std::string rotate = scope.value(texture, pb::Texture::kRotateFieldNumber);
  std::string color = shader.let(
      "vec4", fmt::format("unpremultiplied({}({}, Placement({}, {}, {}), s))",
                          functions.at(texture.mapping()), image, scale, translate, rotate));
  if (texture.channel() == pb::Texture::CHANNEL_ALL) return color;
  return fmt::format("vec4(vec3({}[{}]), 1)", color, texture.channel() - pb::Texture::CHANNEL_RED);
}

std::string lookup_image(ShaderBuilder& shader, const std::string& image) {
  return image_sampler(shader, image, frame::Wrap::clamp, {});
}

std::string base_color(ShaderBuilder& shader) {
  return shader.once("base color", [&] {
    if (!shader.variant.has_base_color) {
      return shader.uniform([space = shader.blend_space()](const LiveStyle& live) {
        const Rgba color = color_value(live.style(), pb::Style::kBaseColorFieldNumber, space);
        return glm::dvec3(color[0], color[1], color[2]);
      });
    }
    std::string color = "part_row(s.part, row_base_color).rgb";
    if (shader.variant.is_textured) {
      shader.reads(frame::channel::texture);
      color += " * texelFetch(texture_buffer, s.pixel, 0).rgb";
    }
    return shader.let("vec3", shader.from_linear(color));
  });
}

std::string vertex_color(ShaderBuilder& shader) {
  shader.reads(frame::channel::vertex_colors);
  return shader.from_linear("texelFetch(vertex_color_buffer, s.pixel, 0).rgb");
}

std::string material_alpha(ShaderBuilder& shader) {
  if (!shader.variant.is_blended) return "1.0";
  if (!shader.variant.is_textured) return "saturate(part_row(s.part, row_base_color).a)";
  shader.reads(frame::channel::texture);
  return "saturate(part_row(s.part, row_base_color).a * texelFetch(texture_buffer, s.pixel, 0).a)";
}

bool are_opaque(const Controls& live, scene::AssetLibrary& library) {
  return std::ranges::all_of(
      live, [&](const pb::Control& control) { return has_opaque_color(control, library); });
}

}  // namespace chiaro::shading
