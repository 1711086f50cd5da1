#pragma once

#include "server/shading/shader_builder.h"

namespace chiaro::shading {

// The surface's curvature on the screen, smoothed at the scale that a field of `message` gives.
std::string curvature_at_scale(ShaderBuilder& shader, const Message& message, int scale_field);

}  // namespace chiaro::shading
