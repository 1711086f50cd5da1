// Along each row: the blurred principal curvatures, and the slope and smoothed value of n.xy.
#include "lib/focus.glsl"

layout(early_fragment_tests) in;
layout(location = 0) out uvec4 result;

vec2 curvatures_at(ivec2 pixel) { return unpack_pair(texelFetch(shape_buffer, pixel, 0).z); }

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  uvec4 centre = stored_at(pixel);
  float tolerance = depth_tolerance(centre);
  float sigma = sigma_at(surface_at(pixel));
  Fit normals = fit_from(unpack_direction(centre.x).xy);
  vec2 curvatures = curvatures_at(pixel);
  for (int side = -1; side <= 1; side += 2) {
    Gaussian bell = gaussian(sigma);
    uvec4 last = centre;
    for (int i = 1; i <= filter_radius(sigma); ++i) {
      ivec2 tap = pixel + ivec2(side * i, 0);
      uvec4 next = stored_at(clamp_to_area(tap));
      if (!is_in_area(tap) || !are_joined(last, next, tolerance)) break;
      float weight = next_weight(bell);
      add_to_fit(normals, float(side * i), weight, unpack_direction(next.x).xy);
      curvatures += weight * curvatures_at(tap);
      last = next;
    }
  }
  result = uvec4(pack_pair(curvatures / normals.moments.x), packHalf2x16(slope_of(normals)),
                 pack_pair(centre_of(normals)), vertical_links(pixel, centre, tolerance));
}
