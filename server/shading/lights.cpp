#include "server/shading/lights.h"

#include <glm/gtc/matrix_access.hpp>
#include <glm/trigonometric.hpp>

#include "proto/schema/leaf.h"

namespace chiaro::shading {
namespace {

using scene::PlacedLight;

// A uniform that `get` works out from the light as it is placed in each frame.
template <typename Get>
std::string light_uniform(ShaderBuilder& shader, const Light& light, Get get) {
  return shader.uniform([slot = light.slot, get](const BatchContext& batch) {
    return get(batch.lights[slot], batch);
  });
}

glm::dvec3 in_view(const BatchContext& batch, const glm::dvec3& direction) {
  return glm::dmat3(batch.camera.view) * direction;
}

// The real camera's right, up and back, as seen in this view.
glm::dmat3 camera_axes(const BatchContext& batch) {
  return glm::dmat3(batch.camera.view) * glm::transpose(glm::dmat3(batch.stage.camera.view));
}

// As `turned` in shaders/lib/lights.glsl, for a light that is the same at every pixel.
glm::dvec3 turned(const glm::dvec3& light, double yaw, double pitch, const glm::dmat3& axes) {
  const glm::dvec3 seen = light * axes;
  const double reach = std::hypot(seen.x, seen.z);
  const double azimuth = (reach > 1e-6 ? std::atan2(seen.x, seen.z) : 0) + glm::radians(yaw);
  const double elevation = std::atan2(seen.y, reach) + glm::radians(pitch);
  return axes * glm::dvec3(std::sin(azimuth) * std::cos(elevation), std::sin(elevation),
                           std::cos(azimuth) * std::cos(elevation));
}

// `angles` is a vec4 of the cosine and sine of yaw, then of pitch.
std::string turned_per_pixel(ShaderBuilder& shader, const std::string& direction,
                             const std::string& angles) {
  shader.include("lib/lights");
  const std::string basis = shader.once("camera axes", [&]() -> std::string {
    if (!shader.variant.is_in_mirror) return "vec3(1, 0, 0), vec3(0, 1, 0), vec3(0, 0, 1)";
    std::array<std::string, 3> axes;
    for (int i = 0; i < 3; ++i) {
      axes.at(i) = shader.uniform([i](const BatchContext& batch) { return camera_axes(batch)[i]; });
    }
    return fmt::format("{}, {}, {}", axes[0], axes[1], axes[2]);
  });
  return shader.let("vec3", fmt::format("turned({}, {}, {})", direction, angles, basis));
}

std::string key_for(std::string_view what, const Light& light) {
  return fmt::format("{} {} {}", what, light.index, light.kind == Light::Kind::eye);
}

std::string offset_to(ShaderBuilder& shader, const Light& light) {
  return shader.once(key_for("offset", light), [&] {
    const std::string position =
        light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext& batch) {
          return geometry::transform_point(batch.camera.view, placed.vector);
        });
    return shader.let("vec3", position + " - s.position");
  });
}

// Before it is straightened or turned: where its cone and its shadows come from.
std::string plain_direction(ShaderBuilder& shader, const Light& light) {
  return shader.once(key_for("toward", light), [&]() -> std::string {
    if (light.kind == Light::Kind::eye) return "s.v";
    if (light.kind == Light::Kind::positioned) {
      return shader.let("vec3", fmt::format("unit_or({}, s.n)", offset_to(shader, light)));
    }
    return light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext& batch) {
      return in_view(batch, placed.vector);
    });
  });
}

std::string straightened(ShaderBuilder& shader, const Light& light) {
  std::string axis =
      light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext& batch) {
        return in_view(batch, placed.axis);
      });
  if (light.follows_surface) {
    const std::string across =
        light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext& batch) {
          return in_view(batch, geometry::unit_or(glm::cross(placed.axis, placed.aim),
                                                  geometry::perpendicular(placed.axis)));
        });
    const std::string range =
        light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext&) {
          const auto ends = vector_value(placed.source->straight().follow_surface(),
                                         pb::Light::Straight::FollowSurface::kRangeFieldNumber);
          return glm::dvec2(ends[0], ends[1]);
        });
    axis = fmt::format("axis_along_surface(s.n, {}, {}, {})", across, axis, range);
  }
  const std::string amount =
      light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext&) {
        return placed.source->straight().amount();
      });
  return shader.let("vec3", fmt::format("straightened({}, {}, {})", plain_direction(shader, light),
                                        axis, amount));
}

std::string inside_cone(ShaderBuilder& shader, const Light& light) {
  shader.include("lib/lights");
  const std::string aim =
      light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext& batch) {
        return in_view(batch, placed.aim);
      });
  const std::string cone =
      light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext&) {
        const double angle = glm::radians(placed.source->spot().angle());
        return glm::dvec2(std::cos(angle),
                          std::cos(angle * (1 - placed.source->spot().softness())));
      });
  return fmt::format("inside_cone({}, {}, {})", plain_direction(shader, light), aim, cone);
}

std::string cast_shadow(ShaderBuilder& shader, const Light& light) {
  shader.include("lib/shadow");
  shader.reads(frame::channel::face_normals);
  const auto from_map = [&](auto get) {
    return light_uniform(shader, light,
                         [get](const PlacedLight& placed, const BatchContext& batch) {
                           return get(batch.resources.shadow_map(placed), batch);
                         });
  };
  std::array<std::string, 3> rows;
  for (int i = 0; i < 3; ++i) {
    rows.at(i) = from_map([i](const ShadowLookup& map, const BatchContext& batch) {
      return glm::row(map.world_to_light, i) * glm::inverse(batch.camera.view);
    });
  }
  const std::string lens =
      from_map([](const ShadowLookup& map, const BatchContext&) { return map.lens; });
  const std::string grain =
      from_map([](const ShadowLookup& map, const BatchContext&) { return map.grain; });
  const std::string depths = shader.sampler(
      "sampler2DArrayShadow",
      [slot = light.slot](const BatchContext& batch) {
        return ShadowUse{batch.resources.shadow_map(batch.lights[slot]).index};
      },
      key_for("shadow", light));
  return fmt::format("cast_shadow({}, ShadowMap(mat3x4({}, {}, {}), {}, {}), s, {})", depths,
                     rows[0], rows[1], rows[2], lens, grain, plain_direction(shader, light));
}

}  // namespace

Light find_light(ShaderBuilder& shader, const LightName& name) {
  const PlacedLight placed = name.place(shader.context.stage, shader.context.object);
  const pb::Light& source = *placed.source;
  const bool is_positioned = placed.kind == Light::Kind::positioned;
  return {.slot = shader.light_slot(name),
          .kind = placed.kind,
          .index = placed.index,
          .is_straight = is_positioned && source.has_straight(),
          .follows_surface = source.straight().has_follow_surface(),
          .is_spot = is_positioned && source.has_spot(),
          .has_range = is_positioned && source.has_range(),
          .is_limited_to_objects = !source.objects().empty(),
          .casts_shadows = source.shadows()};
}

std::string direction_to(ShaderBuilder& shader, const Light& light) {
  if (!light.is_straight) return plain_direction(shader, light);
  shader.include("lib/lights");
  return shader.once(key_for("straight", light), [&] { return straightened(shader, light); });
}

std::string turned_direction(ShaderBuilder& shader, const Light& light, const pb::Layer& layer) {
  if (light.kind == Light::Kind::directional) {
    return shader.uniform([slot = light.slot, at = shader.ref(layer)](Binder& binder) {
      const pb::Layer& live = binder.live[at];
      return turned(in_view(binder, binder.lights[slot].vector), live.turn(0), live.turn(1),
                    camera_axes(binder));
    });
  }
  const std::string direction = direction_to(shader, light);
  return turned_per_pixel(shader, direction, shader.uniform(layer, [](const pb::Layer& live) {
    const glm::dvec2 by = glm::radians(glm::dvec2(live.turn(0), live.turn(1)));
    return glm::dvec4(std::cos(by.x), std::sin(by.x), std::cos(by.y), std::sin(by.y));
  }));
}

std::string turned_direction(ShaderBuilder& shader, const Light& light,
                             const std::function<std::string()>& degrees) {
  const std::string direction = direction_to(shader, light);
  return turned_per_pixel(shader, direction,
                          fmt::format("vec4(rotation({0}.x)[0], rotation({0}.y)[0])", degrees()));
}

std::string color_of(ShaderBuilder& shader, const Light& light) {
  return light_uniform(
      shader, light,
      [space = shader.blend_space()](const PlacedLight& placed, const BatchContext&) {
        const Rgba color = color_value(*placed.source, pb::Light::kColorFieldNumber, space);
        return glm::dvec3(color[0], color[1], color[2]) * placed.source->intensity();
      });
}

std::string shadow_of(ShaderBuilder& shader, const Light& light) {
  if (light.index == PlacedLight::straightened_key) {
    return shadow_of(shader, find_light(shader, {"key"}));
  }
  return shader.once(key_for("shadow", light), [&]() -> std::string {
    std::string lit;
    if (light.is_limited_to_objects) {
      lit += " * " +
             light_uniform(shader, light, [](const PlacedLight& placed, const BatchContext& batch) {
               return placed.reaches(batch.object) ? 1.0 : 0.0;
             });
    }
    if (light.is_spot) lit += " * " + inside_cone(shader, light);
    if (light.has_range) {
      const std::string range = light_uniform(
          shader, light,
          [](const PlacedLight& placed, const BatchContext&) { return placed.source->range(); });
      lit += fmt::format(" * step(length({}), {})", offset_to(shader, light), range);
    }
    if (light.casts_shadows && shader.variant.receives_shadows) {
      lit += fmt::format(" * (1.0 - {})", cast_shadow(shader, light));
    }
    return lit.empty() ? lit : shader.let("float", "1.0 - 1.0" + lit);
  });
}

}  // namespace chiaro::shading
