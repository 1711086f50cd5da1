#include "server/shading/filters/gaussian.h"

#include <fmt/core.h>

namespace chiaro::shading {

float sigma_for(Binder& binder, double scale_px) {
  // A narrower one cannot measure a slope, and a wider one would make a pass too slow.
  constexpr double least = 0.5;
  constexpr double greatest = 128;
  const double sigma = scale_px * binder.canvas.px();
  if (sigma > greatest) {
    binder.resources.warn(
        fmt::format("a scale of {} px is drawn as {} pixels at this size", scale_px, greatest));
  }
  return static_cast<float>(std::clamp(sigma, least, greatest));
}

}  // namespace chiaro::shading
