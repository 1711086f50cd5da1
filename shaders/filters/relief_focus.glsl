// The relief's scale at a pixel.
#include "filters/gaussian.glsl"
#include "lib/values.glsl"

// In pixels: the near and far scales, then the distances at which they hold.
#define scales VALUE(0)
// In camera space; w is 0 to measure along the view axis instead.
#define focus VALUE(1)

float sigma_at(Surface s) {
  float away = focus.w > 0.0 ? distance(s.position, focus.xyz) : s.depth;
  return max(mix(scales.x, scales.y, share(away, scales.z, scales.w)), least_sigma);
}
