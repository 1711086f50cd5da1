// Finishes what relief_rows.frag began, giving what `relief_descriptor` reads.
#include "lib/focus.glsl"

layout(early_fragment_tests) in;
layout(binding = 1, rgba32ui) readonly uniform uimage2D rows;
layout(location = 0) out vec4 result;

vec4 blurred_in(uvec4 bits) { return vec4(unpack_pair(bits.x), unpackHalf2x16(bits.y)); }

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  uvec4 centre = imageLoad(rows, pixel);
  float sigma = sigma_at(surface_at(pixel));
  Fit normals = fit_from(unpack_pair(centre.z));
  vec4 blurred = blurred_in(centre);
  for (int side = -1; side <= 1; side += 2) {
    Gaussian bell = gaussian(sigma);
    uvec4 last = centre;
    for (int i = 1; i <= filter_radius(sigma) && (last.w & (side < 0 ? 1u : 2u)) != 0u; ++i) {
      last = imageLoad(rows, pixel + ivec2(0, side * i));
      float weight = next_weight(bell);
      add_to_fit(normals, float(side * i), weight, unpack_pair(last.z));
      blurred += weight * blurred_in(last);
    }
  }
  blurred /= normals.moments.x;
  vec2 along_x = blurred.zw;
  vec2 along_y = slope_of(normals);
  // The structure tensor's larger eigenvalue.
  vec2 diagonal = vec2(dot(along_x, along_x), dot(along_y, along_y));
  float largest = (diagonal.x + diagonal.y) / 2.0 +
                  length(vec2((diagonal.x - diagonal.y) / 2.0, dot(along_x, along_y)));
  result = vec4(blurred.xy, sqrt(largest) * frame.px, 0);
}
