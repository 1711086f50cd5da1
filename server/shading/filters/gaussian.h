// What the Gaussian filters of shaders/filters/gaussian.glsl have in common.
#pragma once

#include "server/shading/binder.h"

namespace chiaro::shading {

// The sigma in pixels for a scale in px, within what the filters can do.
float sigma_for(Binder& binder, double scale_px);

inline int gaussian_reach(float sigma) { return static_cast<int>(sigma * 3) + 2; }

}  // namespace chiaro::shading
