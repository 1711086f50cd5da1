// Finishes what relief_rows.frag began, giving what `relief_descriptor` reads.
#include "filters/relief_focus.glsl"

layout(early_fragment_tests) in;
layout(binding = 1, rgba32ui) readonly uniform uimage2D rows;
layout(location = 0) out vec4 result;

vec4 blurred_in(uvec4 bits) { return vec4(unpack_pair(bits.x), unpackHalf2x16(bits.y)); }

// `last` is the tap before. Past a break it reads outside the image, which gives 0 and so no links.
void take_tap(int y, uint link, float weight, inout uvec4 last, inout Fit normals, inout vec4 blurred) {
  bool open = (last.w & link) != 0u;
  last = imageLoad(rows, open ? this_pixel + ivec2(0, y) : ivec2(-1));
  add_to_fit(normals, float(y), open ? weight : 0.0, unpack_pair(last.z));
  blurred += weight * blurred_in(last);
}

void main() {
  ivec2 pixel = this_pixel;
  uvec4 centre = imageLoad(rows, pixel);
  float sigma = sigma_at(surface_at(pixel));
  Fit normals = fit_from(unpack_pair(centre.z));
  vec4 blurred = blurred_in(centre);
  Gaussian bell = gaussian(sigma);
  uvec4 above = centre;
  uvec4 below = centre;
  int i = 0;
  do {
    float weight = next_weight(bell);
    ++i;
    take_tap(-i, 1u, weight, above, normals, blurred);
    take_tap(i, 2u, weight, below, normals, blurred);
  } while (i < filter_radius(sigma));
  blurred /= normals.moments.x;
  vec2 along_x = blurred.zw;
  vec2 along_y = slope_of(normals);
  // The structure tensor's larger eigenvalue.
  vec2 diagonal = vec2(dot(along_x, along_x), dot(along_y, along_y));
  float largest = (diagonal.x + diagonal.y) / 2.0 +
                  length(vec2((diagonal.x - diagonal.y) / 2.0, dot(along_x, along_y)));
  result = vec4(blurred.xy, sqrt(largest) * frame.px, 0);
}
