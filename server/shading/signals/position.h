#pragma once

#include "server/shading/shader_builder.h"

namespace chiaro::shading {

// One coordinate of the surface, as it is or from 0 to 1 across some bounds.
std::string coordinate(ShaderBuilder& shader, pb::Signal::Space space, int axis,
                       pb::Signal::Bounds bounds);

}  // namespace chiaro::shading
