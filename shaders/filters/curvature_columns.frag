// Finishes the smoothed divergence that curvature_rows.frag began.
#include "signals/curvature.glsl"
#include "lib/values.glsl"

layout(early_fragment_tests) in;
layout(binding = 1, rgba32ui) readonly uniform uimage2D rows;
layout(location = 0) out vec4 curvatures;

vec4 slopes_in(uvec4 bits) {
  vec4 slopes;
  FOUR_TIMES(k, slopes[k] = unpackHalf2x16(bits[k] & 0xfffcu).x)
  return slopes;
}

// `side` is 0 for upward and 1 for downward. Past a break `bits` is 0, which has no links either.
void take_tap(ivec2 texel, int side, int i, float weight, inout uvec4 bits, inout Fits fits) {
  int y = (2 * side - 1) * i;
  uvec4 open = bits >> side & 1u;
  bits = imageLoad(rows, texel + ivec2(0, y)) & -open;
  add_to_fits(fits, float(-y), vec4(ivec4(open)) * weight, slopes_in(bits), high_halves(bits));
}

void take_taps(ivec2 texel, int i, float weight, inout uvec4 above, inout uvec4 below, inout Fits fits) {
  take_tap(texel, 0, i, weight, above, fits);
  take_tap(texel, 1, i, weight, below, fits);
}

void main() {
  ivec2 texel = this_pixel;
  uvec4 above = imageLoad(rows, texel);
  uvec4 below = above;
  float sigma = VALUE(0).x;
  Gaussian bell = gaussian(sigma);
  Fits fits = fits_from(slopes_in(above), high_halves(above));
  int radius = filter_radius(sigma);
  int i = 0;
  do {
    FOUR_TIMES(k, ++i; take_taps(texel, i, next_weight(bell) * float(i <= radius), above, below, fits))
  } while (i < radius);
  curvatures = (fits.a / fits.w / 16.0 + slopes_of(fits, fits.b, fits.bx)) * (0.5 * field_range * frame.px);
}
