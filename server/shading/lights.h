// The GLSL for lights and their shadows.
#pragma once

#include "server/shading/shader_builder.h"

namespace chiaro::shading {

// The structure of a light: all that the compiler may know of it.
struct Light {
  using Kind = scene::PlacedLight::Kind;

  // Index into `BatchContext::lights`.
  size_t slot = 0;
  Kind kind = Kind::directional;
  // As in `PlacedLight`.
  int index = -1;
  bool is_straight = false;
  bool follows_surface = false;
  bool is_spot = false;
  bool has_range = false;
  bool is_limited_to_objects = false;
  bool casts_shadows = false;

  bool is_same_as(const Light& other) const { return index == other.index && kind == other.kind; }
};

Light find_light(ShaderBuilder& shader, const LightName& name);

// Each of these returns an expression. Directions are unit vectors in camera space.
std::string direction_to(ShaderBuilder& shader, const Light& light);
// Turned by the layer's `turn`, or by a vec2 of degrees that differs from pixel to pixel.
std::string turned_direction(ShaderBuilder& shader, const Light& light, const pb::Layer& layer);
std::string turned_direction(ShaderBuilder& shader, const Light& light,
                             const std::function<std::string()>& degrees);
// Times its intensity, in the blend space.
std::string color_of(ShaderBuilder& shader, const Light& light);
// 1 wherever the light does not reach. Empty if it reaches everywhere.
std::string shadow_of(ShaderBuilder& shader, const Light& light);

}  // namespace chiaro::shading
