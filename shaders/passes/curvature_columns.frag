// Finishes the smoothed divergence that curvature_rows.frag began.
#include "lib/filter.glsl"

layout(early_fragment_tests) in;
layout(location = 0) uniform float sigma;
layout(binding = 1, r32ui) readonly uniform uimage2D rows;
layout(location = 0) out float curvature;

vec2 values_in(uint bits) { return vec2(unpackHalf2x16(bits & 0xfffcu).x / 16.0, unpack_pair(bits).y); }

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  uint above = imageLoad(rows, pixel).x;
  uint below = above;
  Fit fit = fit_from(values_in(above));
  Gaussian bell = gaussian(sigma);
  for (int i = 1; i <= filter_radius(sigma); ++i) {
    float weight = next_weight(bell);
    bvec2 open = bvec2(above & 1u, below & 2u);
    // Past a break the texture holds anything at all, so it is replaced rather than weighted by 0.
    uint next = imageLoad(rows, ivec2(pixel.x, max(pixel.y - i, frame.area.y))).x;
    above = open.x ? next : 0u;
    next = imageLoad(rows, ivec2(pixel.x, min(pixel.y + i, frame.area.w - 1))).x;
    below = open.y ? next : 0u;
    add_to_fit(fit, float(i), open.x ? weight : 0.0, values_in(above));
    add_to_fit(fit, -float(i), open.y ? weight : 0.0, values_in(below));
  }
  curvature = 0.5 * (mean_of(fit).x + slope_of(fit).y) * field_range * frame.px;
}
