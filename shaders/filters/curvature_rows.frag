// Along each row: the slope of the field's x and the smoothed value of its y, with the links that
// curvature_columns.frag follows in the slope's two lowest bits.
#include "signals/curvature.glsl"
#include "lib/values.glsl"

layout(early_fragment_tests) in;
layout(location = 0) out uvec4 result;

// Four neighbouring pixels of the surface buffer.
struct Four {
  uvec4 normal;
  vec4 depth;
  uvec4 id;
  uvec4 field;
};

Four four_at(ivec2 pixel) {
  uvec4 a = gbuffer_or_nothing(pixel);
  uvec4 b = gbuffer_or_nothing(pixel + ivec2(1, 0));
  uvec4 c = gbuffer_or_nothing(pixel + ivec2(2, 0));
  uvec4 d = gbuffer_or_nothing(pixel + ivec2(3, 0));
  return Four(uvec4(a.x, b.x, c.x, d.x), uintBitsToFloat(uvec4(a.y, b.y, c.y, d.y)),
              uvec4(a.z, b.z, c.z, d.z), uvec4(a.w, b.w, c.w, d.w));
}

// 1 where `are_joined`, else 0.
vec4 links(Four a, Four b, vec4 tolerance) {
  uvec4 joined = uvec4(notEqual(b.id, uvec4(0))) & uvec4(equal((a.id ^ b.id) >> part_bits, uvec4(0))) &
                 uvec4(lessThanEqual(abs(a.depth - b.depth), tolerance));
  return vec4(notEqual(joined, uvec4(0)));
}

// Four pixels as they move outward, and whether each has met no break so far.
struct Walk {
  Four at;
  vec4 open;
};

void step_to(Four next, inout Walk walk, vec4 tolerance, float x, float weight, inout Fits fits) {
  walk = Walk(next, walk.open * links(walk.at, next, tolerance));
  add_to_fits(fits, x, walk.open * weight, low_halves(next.field), high_halves(next.field));
}

void take_taps(ivec2 pixel, int i, float weight, vec4 tolerance, inout Walk left, inout Walk right,
               inout Fits fits) {
  uvec4 next = gbuffer_or_nothing(pixel - ivec2(i, 0));
  step_to(Four(uvec4(0), vec4(uintBitsToFloat(next.y), left.at.depth.xyz),
               uvec4(next.z, left.at.id.xyz), uvec4(next.w, left.at.field.xyz)),
          left, tolerance, -float(i), weight, fits);
  next = gbuffer_or_nothing(pixel + ivec2(3 + i, 0));
  step_to(Four(uvec4(0), vec4(right.at.depth.yzw, uintBitsToFloat(next.y)),
               uvec4(right.at.id.yzw, next.z), uvec4(right.at.field.yzw, next.w)),
          right, tolerance, float(i), weight, fits);
}

void main() {
  ivec2 pixel = this_pixel * ivec2(4, 1);
  Four centre = four_at(pixel);
  vec4 tolerance;
  FOUR_TIMES(k, tolerance[k] = depth_tolerance(uvec4(centre.normal[k], floatBitsToUint(centre.depth[k]), 0, 0)))
  uvec4 vertical = uvec4(links(centre, four_at(pixel - ivec2(0, 1)), tolerance) +
                         links(centre, four_at(pixel + ivec2(0, 1)), tolerance) * 2.0);

  float sigma = VALUE(0).x;
  Gaussian bell = gaussian(sigma);
  Fits fits = fits_from(low_halves(centre.field), high_halves(centre.field));
  Walk left = Walk(centre, vec4(1));
  Walk right = left;
  int radius = filter_radius(sigma);
  int i = 0;
  do {
    FOUR_TIMES(k, ++i; take_taps(pixel, i, next_weight(bell) * float(i <= radius), tolerance, left, right, fits))
  } while (i < radius);
  vec4 slopes = slopes_of(fits, fits.a, fits.ax) * 16.0;
  vec4 smoothed = (fits.b - slopes_of(fits, fits.b, fits.bx) * fits.wx) / fits.w;
  FOUR_TIMES(k, result[k] = pack_pair(vec2(0, smoothed[k])) | packHalf2x16(vec2(slopes[k], 0)) + 2u & 0xfffcu)
  result |= vertical;
}
