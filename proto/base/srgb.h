// The sRGB transfer function. `Real` is the precision to work in, and is never deduced.
#pragma once

#include <cmath>
#include <type_traits>

namespace chiaro {

template <typename Real = double>
Real srgb_to_linear(std::type_identity_t<Real> value) {
  return value <= Real(0.04045) ? value / Real(12.92)
                                : std::pow((value + Real(0.055)) / Real(1.055), Real(2.4));
}

template <typename Real = double>
Real linear_to_srgb(std::type_identity_t<Real> value) {
  return value <= Real(0.0031308) ? value * Real(12.92)
                                  : Real(1.055) * std::pow(value, 1 / Real(2.4)) - Real(0.055);
}

}  // namespace chiaro
