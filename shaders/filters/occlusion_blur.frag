// Averages one of each of occlusion.frag's shares, over a window centred on the pixel.
#include "filters/gaussian.glsl"

layout(early_fragment_tests) in;
layout(binding = 1, r32f) readonly uniform image2D shares;
layout(location = 0) out float occlusion;

void main() {
  ivec2 pixel = this_pixel;
  uvec4 centre = gbuffer_at(pixel);
  float tolerance = 2.0 * depth_tolerance(centre);
  vec2 sum = vec2(0);
  for (int i = 0; i < 25; ++i) {
    ivec2 offset = ivec2(i % 5, i / 5) - 2;
    ivec2 tap = clamp_to_area(pixel + offset);
    // Opposite sides of the window hold the same shares.
    float weight = (abs(offset.x) == 2 ? 0.5 : 1.0) * (abs(offset.y) == 2 ? 0.5 : 1.0);
    if (are_joined(centre, gbuffer_at(tap), tolerance)) {
      sum += weight * vec2(imageLoad(shares, tap).x, 1);
    }
  }
  occlusion = sum.x / sum.y;
}
