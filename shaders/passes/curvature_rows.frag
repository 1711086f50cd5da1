// Along each row: the slope of the field's x and the smoothed value of its y, with the links that
// curvature_columns.frag follows in the slope's two lowest bits.
#include "lib/filter.glsl"

layout(early_fragment_tests) in;
layout(location = 0) uniform float sigma;
layout(location = 0) out uint result;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  uvec4 centre = stored_at(pixel);
  float tolerance = depth_tolerance(centre);
  Fit fit = fit_from(unpack_pair(centre.w));
  Gaussian bell = gaussian(sigma);
  uvec4 left = centre;
  uvec4 right = centre;
  bvec2 open = bvec2(true);
  for (int i = 1; i <= filter_radius(sigma); ++i) {
    float weight = next_weight(bell);
    uvec4 next = stored_at(ivec2(max(pixel.x - i, frame.area.x), pixel.y));
    open.x = open.x && pixel.x - i >= frame.area.x && are_joined(left, next, tolerance);
    left = next;
    next = stored_at(ivec2(min(pixel.x + i, frame.area.z - 1), pixel.y));
    open.y = open.y && pixel.x + i < frame.area.z && are_joined(right, next, tolerance);
    right = next;
    add_to_fit(fit, -float(i), open.x ? weight : 0.0, unpack_pair(left.w));
    add_to_fit(fit, float(i), open.y ? weight : 0.0, unpack_pair(right.w));
  }
  uint slope = packHalf2x16(vec2(slope_of(fit).x * 16.0, 0)) + 2u & 0xfffcu;
  result = pack_pair(vec2(0, centre_of(fit).y)) | slope | vertical_links(pixel, centre, tolerance);
}
