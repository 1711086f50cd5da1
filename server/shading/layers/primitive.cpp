// Shading primitives (Vanderhaeghe et al. 2011): a lobe of colour about the light.
#include <glm/trigonometric.hpp>

#include "server/shading/colors.h"
#include "server/shading/kinds.h"
#include "server/shading/signals/curvature.h"

namespace chiaro::shading {
namespace {

using Primitive = pb::Primitive;

// As in shaders/layers/primitive.glsl, for values that are the same at every pixel.
glm::dvec2 profile_of(const Primitive& primitive) {
  const double falloff = primitive.falloff();
  const double cutoff = primitive.cutoff();
  const auto versine = [](double degrees) {
    return 2 * std::pow(std::sin(glm::radians(degrees) / 2), 2);
  };
  const double f = versine(std::min(falloff, cutoff));
  const double c = versine(cutoff);
  double exponent = falloff >= cutoff ? 1 : 1 + (c - f) * (1 - f) / std::max(f * (2 - f), 1e-12);
  if (cutoff >= 180) exponent = 1 / std::max(f, 1e-12);
  return {1 / std::max(c, 1e-30), std::min(exponent, 1e7)};
}

std::string lobe_direction(LayerScope& scope, const Primitive& primitive,
                           const std::string& light) {
  if (!scope.uses(primitive, Primitive::kSpecularityFieldNumber)) return "s.n";
  std::string view = "s.v";
  if (scope.uses(primitive, Primitive::kAnisotropyFieldNumber)) {
    const bool own = primitive.tangent() == Primitive::TANGENT_MESH;
    if (own) scope.shader.reads(frame::channel::tangents);
    const std::string turn = scope.value(primitive, Primitive::kTangentTurnFieldNumber);
    view = fmt::format("anisotropic_view(s, {}, turned_tangent(s.n, {}, {}), {})", light,
                       own ? "tangent_of(s)" : "meridian(s.n, object_axes(s)[1])", turn,
                       scope.value(primitive, Primitive::kAnisotropyFieldNumber));
  }
  return fmt::format("lobe_direction(s.n, {}, {})", view,
                     scope.value(primitive, Primitive::kSpecularityFieldNumber));
}

void describe_core(LayerScope& scope, const Primitive& primitive, Lobe& lobe) {
  const bool enhanced = scope.uses(primitive, Primitive::kEnhancementFieldNumber);
  if (enhanced || !primitive.concave_ramp().empty()) {
    lobe.bend = curvature_at_scale(scope.shader, primitive, Primitive::kCurvatureScaleFieldNumber);
    lobe.bend += " * " + scope.value(primitive, Primitive::kTransitionFieldNumber);
  }
  if (enhanced) lobe.enhancement = scope.value(primitive, Primitive::kEnhancementFieldNumber);
  if (enhanced || scope.is_driven(primitive, Primitive::kExtentFieldNumber)) {
    lobe.extent = scope.value(primitive, Primitive::kExtentFieldNumber);
    return;
  }
  const auto fixed_core = [](const Primitive& live) {
    const double angle = glm::radians(live.extent());
    return glm::dvec3(std::cos(angle), std::sin(angle), angle);
  };
  lobe.fixed_core =
      primitive.has_extent() ? scope.shader.uniform(primitive, fixed_core) : "vec3(1, 0, 0)";
}

// In degrees.
std::string core_of(const Lobe& lobe) {
  if (!lobe.fixed_core.empty()) return "degrees(" + lobe.fixed_core + ".z)";
  return fmt::format("{} + {} * soft_sign({})", lobe.extent, lobe.enhancement, lobe.bend);
}

std::string profile(LayerScope& scope, const Primitive& primitive) {
  if (!scope.is_driven(primitive, Primitive::kFalloffFieldNumber) &&
      !scope.is_driven(primitive, Primitive::kCutoffFieldNumber)) {
    return scope.shader.uniform(primitive, profile_of);
  }
  const std::string falloff = scope.value(primitive, Primitive::kFalloffFieldNumber);
  const std::string cutoff = scope.value(primitive, Primitive::kCutoffFieldNumber);
  return scope.shader.let("vec2", fmt::format("profile_of({}, {})", falloff, cutoff));
}

std::string compile_primitive(LayerScope& scope) {
  const Primitive& primitive = scope.layer.primitive();
  ShaderBuilder& shader = scope.shader;
  shader.include("layers/primitive");
  const std::string light = scope.light();
  const std::string term = scope.shadowed(
      fmt::format("dot({}, {})", lobe_direction(scope, primitive, light), light), -1);
  const std::string sum = term + " + " + scope.painted_offset();
  Lobe& lobe = scope.lobe.emplace();
  lobe.term = shader.let("float", "clamp(" + sum + ", -1.0, 1.0)");
  describe_core(scope, primitive, lobe);

  const std::string along = fmt::format("vec3(ramp_position({}, {}))", lobe.term, core_of(lobe));
  std::string result = primitive.ramp().empty()
                           ? shader.let("LayerColor", "layer_color(vec4(1))")
                           : through_controls(scope, primitive.ramp(), along, {});
  if (!primitive.concave_ramp().empty()) {
    const std::string hollow = through_controls(scope, primitive.concave_ramp(), along, {});
    shader.line(
        "{0} = toward({0}, vec4({1}.color, {1}.coverage.x), vec3(max(-soft_sign({2}), 0)));",
        result, hollow, lobe.bend);
  }
  lobe.color = result;
  lobe.profile = profile(scope, primitive);
  if (scope.term != nullptr) {
    scope.term->value = sum;
    scope.term->steps = {scope.term->has_threshold
                             ? shader.uniform(pick_threshold)
                             : fmt::format("half_strength({}, {})", core_of(lobe), lobe.profile)};
  }
  if (primitive.geometric_term()) {
    const std::string specularity = scope.value(primitive, Primitive::kSpecularityFieldNumber);
    shader.line("{}.coverage *= mix(1.0, saturate(dot(s.n, {})), {});", result, light, specularity);
  }
  return result;
}

bool is_primitive_opaque(const pb::Layer& layer, scene::AssetLibrary& library) {
  const auto moves_core = [](const pb::Driver& driver) {
    return driver.target() == "primitive.extent" || driver.target() == "primitive.enhancement";
  };
  const Primitive& primitive = layer.primitive();
  return primitive.extent() >= 180 && !primitive.has_enhancement() && !primitive.geometric_term() &&
         std::ranges::none_of(layer.drivers(), moves_core) &&
         are_opaque(primitive.ramp(), library) && are_opaque(primitive.concave_ramp(), library);
}

}  // namespace

extern const LayerKind primitive_layer{.compile = compile_primitive,
                                       .is_opaque = is_primitive_opaque};

}  // namespace chiaro::shading
