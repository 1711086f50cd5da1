// Ambient occlusion from the visible surfaces. Each pixel of a 4 x 4 block takes its own share of
// the taps, and occlusion_blur.frag gathers the shares again, which leaves no noise.
#include "lib/gbuffer.glsl"
#include "lib/values.glsl"

layout(early_fragment_tests) in;
// In pixels.
#define radius VALUE(0).x
layout(location = 0) out float occlusion;

void main() {
  const int spokes = 6;
  const int steps = 4;
  Surface s = surface_at(this_pixel);
  // By the frame's pixels, so that tiles agree.
  ivec2 cell = (s.pixel + ivec2(floor(frame.origin + 0.5))) & 3;
  float turn = (float(cell.x * 4 + cell.y) + frame.phase) / 16.0;
  float stagger = (float(cell.y * 4 + cell.x) + frame.phase) / 16.0;
  float reach = radius * pixel_size_at(s.depth);
  float sum = 0.0;
  for (int spoke = 0; spoke < spokes; ++spoke) {
    vec2 heading = rotation((float(spoke) + turn) * 360.0 / float(spokes))[0];
    // The sine of the highest horizon along the spoke.
    float horizon = 0.0;
    for (int i = 0; i < steps; ++i) {
      float along = (float(i) + fract(stagger + float(spoke) * 0.618034)) / float(steps);
      ivec2 tap = s.pixel + ivec2(round(heading * (1.5 + along * along * radius)));
      uvec4 texel = gbuffer_at(clamp_to_area(tap));
      vec3 toward = (position_at(tap, uintBitsToFloat(texel.y)) - s.position) / reach;
      // The bias keeps a coarse mesh's facets, which its normals smooth over, from showing.
      float rise = (dot(unit_or(toward, vec3(0)), s.n) - 0.12) / 0.88;
      float nearness = saturate(2.0 - 1.2 * length(toward));
      if (texel.z != 0u && is_in_area(tap)) horizon = max(horizon, rise * nearness);
    }
    sum += horizon;
  }
  // Scaled so that the foot of a wall gets about a half, as it would from the whole sky.
  occlusion = saturate(1.6 * sum / float(spokes));
}
