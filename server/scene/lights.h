#pragma once

#include "server/scene/stage.h"

namespace chiaro::scene {

// A light in the world, with its defaults filled in.
struct PlacedLight {
  enum class Kind { directional, positioned, eye };

  Kind kind = Kind::directional;
  // An empty light for the default key and for `camera`.
  const v1::Light* source = &v1::Light::default_instance();
  // The index of the light that stands in for the role `straight_key`. It has the key's shadows.
  static constexpr int straightened_key = -2;
  // Index into the scene's lights; negative for a light that the scene does not list.
  int index = -1;
  // The unit vector toward a directional light, or a positioned light's position.
  glm::dvec3 vector{0};
  glm::dvec3 aim{0};
  // Used by straight lights only.
  glm::dvec3 axis{0};

  bool reaches(const v1::Object& object) const;
};

// `index` is one of the scene's lights, or -1 for the default key.
PlacedLight place_light(const Stage& stage, int index);

// The light that plays a role for an object.
PlacedLight light_in_role(const Stage& stage, const v1::Object& object, const std::string& role);

}  // namespace chiaro::scene
