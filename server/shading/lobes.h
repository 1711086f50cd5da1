#pragma once

#include <span>

#include "server/shading/shader_builder.h"

namespace chiaro::shading {

// The part of a primitive that is worked out together with others. Each member is GLSL.
struct Lobe {
  // The `LayerColor` variable whose coverage it multiplies.
  std::string color;
  std::string term;
  std::string profile;
  // The core reaches `extent + enhancement * soft_sign(bend)` degrees.
  std::string extent = "0.0";
  std::string enhancement = "0.0";
  std::string bend = "0.0";
  // In their place, for a core that is the same at every pixel: its cosine, sine and angle.
  std::string fixed_core;
};

// See `Cores` in shaders/layers/primitive.glsl.
inline constexpr size_t lobes_at_once = 4;

void apply_lobes(ShaderBuilder& shader, std::span<const Lobe> lobes);

}  // namespace chiaro::shading
