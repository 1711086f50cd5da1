// The GLSL for a layer's lights and their shadows.
#include <glm/gtc/matrix_access.hpp>
#include <glm/trigonometric.hpp>

#include "server/render/layer_scope.h"

namespace chiaro {
namespace {

using Kind = scene::PlacedLight::Kind;

// The real camera's right, up and back, as seen in this view.
glm::dmat3 camera_axes(const ShaderBuilder& shader) {
  return glm::dmat3(shader.target.camera.view) *
         glm::transpose(glm::dmat3(shader.planner.stage.camera.view));
}

// As `turned` in the shader, for a light that is the same at every pixel.
glm::dvec3 turned(const glm::dvec3& light, double yaw, double pitch, const glm::dmat3& axes) {
  const glm::dvec3 seen = light * axes;
  const double reach = std::hypot(seen.x, seen.z);
  const double azimuth = (reach > 1e-6 ? std::atan2(seen.x, seen.z) : 0) + glm::radians(yaw);
  const double elevation = std::atan2(seen.y, reach) + glm::radians(pitch);
  return axes * glm::dvec3(std::sin(azimuth) * std::cos(elevation), std::sin(elevation),
                           std::cos(azimuth) * std::cos(elevation));
}

std::string key_for(std::string_view what, const scene::PlacedLight& light) {
  return fmt::format("{} {} {}", what, light.index, light.kind == Kind::eye);
}

std::string offset_to(ShaderBuilder& shader, const scene::PlacedLight& light) {
  return shader.once(key_for("offset", light), [&] {
    const glm::dvec3 position = geometry::transform_point(shader.target.camera.view, light.vector);
    return shader.let("vec3", shader.uniform(position) + " - s.position");
  });
}

// Before it is straightened or turned: where its cone and its shadows come from.
std::string plain_vector(ShaderBuilder& shader, const scene::PlacedLight& light) {
  return shader.once(key_for("toward", light), [&]() -> std::string {
    if (light.kind == Kind::eye) return "s.v";
    if (light.kind == Kind::positioned) {
      return shader.let("vec3", fmt::format("unit_or({}, s.n)", offset_to(shader, light)));
    }
    return shader.uniform(glm::dmat3(shader.target.camera.view) * light.vector);
  });
}

std::string straightened(ShaderBuilder& shader, const scene::PlacedLight& light) {
  const pb::Light::Straight& straight = light.source->straight();
  const glm::dmat3 view(shader.target.camera.view);
  std::string axis = shader.uniform(view * light.axis);
  if (straight.has_follow_surface()) {
    const std::string across =
        shader.uniform(view * geometry::unit_or(glm::cross(light.axis, light.aim),
                                                geometry::perpendicular(light.axis)));
    const std::string range = shader.uniform(vector_value(
        straight.follow_surface(), pb::Light::Straight::FollowSurface::kRangeFieldNumber));
    axis = fmt::format("axis_along_surface(s.n, {}, {}, {})", across, axis, range);
  }
  const std::string amount = shader.uniform(straight.amount());
  return shader.let(
      "vec3", fmt::format("straightened({}, {}, {})", plain_vector(shader, light), axis, amount));
}

std::string cast_shadow(ShaderBuilder& shader, const scene::PlacedLight& light) {
  const ShadowLookup& lookup = plan_shadow(shader.planner, light);
  shader.include("shadow");
  shader.stored |= stored_face_normals;
  const glm::dmat4 to_light = lookup.world_to_light * glm::inverse(shader.target.camera.view);
  std::array<std::string, 3> rows;
  for (int i = 0; i < 3; ++i) rows.at(i) = shader.uniform(glm::row(to_light, i));
  const std::string lens = shader.uniform(glm::dvec4(lookup.lens));
  const std::string grain = shader.uniform(glm::dvec3(lookup.grain));
  const std::string depths =
      shader.sampler("sampler2DArrayShadow", ShadowUse{lookup.index}, key_for("shadow", light));
  return fmt::format("cast_shadow({}, ShadowMap(mat3x4({}, {}, {}), {}, {}), s, {})", depths,
                     rows[0], rows[1], rows[2], lens, grain, plain_vector(shader, light));
}

}  // namespace

std::string LayerScope::light_vector(const scene::PlacedLight& light) {
  if (light.kind != Kind::positioned || !light.source->has_straight()) {
    return plain_vector(shader, light);
  }
  shader.include("lights");
  return shader.once(key_for("straight", light), [&] { return straightened(shader, light); });
}

std::string LayerScope::light() {
  constexpr int turn = pb::Layer::kTurnFieldNumber;
  if (!uses(turn)) return light_vector(light_);
  if (!turned_light_.empty()) return turned_light_;
  const glm::dmat3 axes = camera_axes(shader);
  if (light_.kind == Kind::directional && !is_driven(layer, turn)) {
    const glm::dvec3 vector = glm::dmat3(shader.target.camera.view) * light_.vector;
    return turned_light_ = shader.uniform(turned(vector, layer.turn(0), layer.turn(1), axes));
  }
  shader.include("lights");
  const std::string vector = light_vector(light_);
  std::string angles;
  if (is_driven(layer, turn)) {
    angles = fmt::format("vec4(rotation({0}.x)[0], rotation({0}.y)[0])", value(turn));
  } else {
    const glm::dvec2 by = glm::radians(glm::dvec2(layer.turn(0), layer.turn(1)));
    angles = shader.uniform({std::cos(by.x), std::sin(by.x), std::cos(by.y), std::sin(by.y)});
  }
  const std::string basis = shader.once("camera axes", [&]() -> std::string {
    if (!shader.view().clip_plane) return "vec3(1, 0, 0), vec3(0, 1, 0), vec3(0, 0, 1)";
    const std::array columns{shader.uniform(axes[0]), shader.uniform(axes[1]),
                             shader.uniform(axes[2])};
    return fmt::format("{}, {}, {}", columns[0], columns[1], columns[2]);
  });
  return turned_light_ =
             shader.let("vec3", fmt::format("turned({}, {}, {})", vector, angles, basis));
}

std::string LayerScope::light_color(const scene::PlacedLight& light) {
  const Rgba color = color_value(*light.source, pb::Light::kColorFieldNumber,
                                 shader.is_linear() ? ColorSpace::linear : ColorSpace::srgb);
  return shader.uniform(glm::dvec3(color[0], color[1], color[2]) * light.source->intensity());
}

std::string LayerScope::shadow_of(const scene::PlacedLight& light) {
  if (light.index == scene::PlacedLight::straightened_key) {
    return shadow_of(scene::light_in_role(shader.planner.stage, shader.target.object, "key"));
  }
  return shader.once(key_for("shadow", light), [&]() -> std::string {
    const pb::Light& source = *light.source;
    std::string lit;
    if (!source.objects().empty()) {
      lit += " * " + shader.uniform(light.reaches(shader.target.object) ? 1.0 : 0.0);
    }
    if (light.kind == Kind::positioned && source.has_spot()) {
      shader.include("lights");
      const double angle = glm::radians(source.spot().angle());
      const std::string aim = shader.uniform(glm::dmat3(shader.target.camera.view) * light.aim);
      const std::string cone =
          shader.uniform({std::cos(angle), std::cos(angle * (1 - source.spot().softness()))});
      lit += fmt::format(" * inside_cone({}, {}, {})", plain_vector(shader, light), aim, cone);
    }
    if (light.kind == Kind::positioned && source.has_range()) {
      const std::string range = shader.uniform(source.range());
      lit += fmt::format(" * step(length({}), {})", offset_to(shader, light), range);
    }
    if (source.shadows() && shader.target.object.receive_shadows()) {
      lit += fmt::format(" * (1.0 - {})", cast_shadow(shader, light));
    }
    return lit.empty() ? lit : shader.let("float", "1.0 - 1.0" + lit);
  });
}

std::string LayerScope::shadow() {
  const std::string amount = shadow_of(light_);
  return amount.empty() ? amount
                        : fmt::format("({} * {})", amount, value(pb::Layer::kShadowFieldNumber));
}

std::string LayerScope::shadowed(const std::string& term, double darkest) {
  const std::string amount = shadow();
  return amount.empty() ? term : fmt::format("mix({}, {}, {})", term, literal({darkest}), amount);
}

}  // namespace chiaro
