// Ambient occlusion from the visible surfaces. The taps are the same at every pixel, since noise
// would crawl under a hard tone; they turn from sample to sample instead.
#include "lib/surface.glsl"

layout(early_fragment_tests) in;
// In pixels.
layout(location = 0) uniform float radius;
layout(location = 0) out float occlusion;

void main() {
  const int spokes = 12;
  const int steps = 5;
  Surface s = surface_at(ivec2(gl_FragCoord.xy));
  float reach = radius * pixel_size_at(s.depth);
  float sum = 0.0;
  for (int spoke = 0; spoke < spokes; ++spoke) {
    vec2 heading = rotation((float(spoke) + frame.phase) * 360.0 / float(spokes))[0];
    float stagger = fract((float(spoke) * 0.618034) + frame.phase * 3.0);
    // The sine of the highest horizon along the spoke.
    float horizon = 0.0;
    for (int i = 0; i < steps; ++i) {
      float along = (float(i) + stagger) / float(steps);
      ivec2 tap = s.pixel + ivec2(round(heading * (1.5 + along * along * radius)));
      uvec4 stored = texelFetch(surface_buffer, clamp_to_area(tap), 0);
      vec3 toward = (position_at(tap, uintBitsToFloat(stored.y)) - s.position) / reach;
      // The bias keeps a coarse mesh's facets, which its normals smooth over, from showing.
      float rise = (dot(unit_or(toward, vec3(0)), s.n) - 0.12) / 0.88;
      float nearness = saturate(2.0 - 1.5 * length(toward));
      if (stored.z != 0u && is_in_area(tap)) horizon = max(horizon, rise * nearness);
    }
    sum += horizon;
  }
  occlusion = sum / float(spokes);
}
