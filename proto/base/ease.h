#pragma once

#include <algorithm>

namespace chiaro {

// Smoothstep's cubic, for `t` from 0 to 1.
template <typename Real>
Real ease(Real t) {
  return t * t * (3 - 2 * t);
}

// Smoothstep; `from` may be above `to`.
inline float ease(float from, float to, float value) {
  return ease(std::clamp((value - from) / (to - from), 0.0F, 1.0F));
}

}  // namespace chiaro
