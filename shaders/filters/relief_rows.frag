// Along each row: the blurred principal curvatures, and the slope and smoothed value of n.xy.
#include "filters/relief_focus.glsl"

layout(early_fragment_tests) in;
layout(location = 0) out uvec4 result;

vec2 curvatures_at(ivec2 pixel) { return unpack_pair(texelFetch(shape_buffer, pixel, 0).z); }

// `last` is the tap before; past a break it is 0, which joins nothing.
void take_tap(int x, float weight, float tolerance, inout uvec4 last, inout Fit normals,
              inout vec2 curvatures) {
  ivec2 tap = this_pixel + ivec2(x, 0);
  uvec4 next = gbuffer_or_nothing(tap);
  bool open = last.z != 0u && are_joined(last, next, tolerance);
  last = open ? next : uvec4(0);
  add_to_fit(normals, float(x), open ? weight : 0.0, unpack_direction(next.x).xy);
  curvatures += (open ? weight : 0.0) * curvatures_at(clamp_to_area(tap));
}

void main() {
  ivec2 pixel = this_pixel;
  uvec4 centre = gbuffer_at(pixel);
  float tolerance = depth_tolerance(centre);
  float sigma = sigma_at(surface_at(pixel));
  Fit normals = fit_from(unpack_direction(centre.x).xy);
  vec2 curvatures = curvatures_at(pixel);
  Gaussian bell = gaussian(sigma);
  uvec4 left = centre;
  uvec4 right = centre;
  int i = 0;
  do {
    float weight = next_weight(bell);
    ++i;
    take_tap(-i, weight, tolerance, left, normals, curvatures);
    take_tap(i, weight, tolerance, right, normals, curvatures);
  } while (i < filter_radius(sigma));
  result = uvec4(pack_pair(curvatures / normals.moments.x), packHalf2x16(slope_of(normals)),
                 pack_pair(centre_of(normals)), vertical_links(pixel, centre, tolerance));
}
