// One round of jump flooding (Rong and Tan 2006).
#include "lib/edges.glsl"

layout(location = 0) uniform int stride;
layout(binding = 1, rg32ui) readonly uniform uimage2D seeds;
layout(location = 0) out uvec2 nearest;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  nearest = no_seed;
  float least = 3e38;
  for (int i = 0; i < 9; ++i) {
    uvec2 seed = imageLoad(seeds, clamp_to_area(pixel + (ivec2(i % 3, i / 3) - 1) * stride)).xy;
    vec2 away = vec2(unpack_place(seed.x) - (pixel * 4 + 2));
    if (dot(away, away) < least) {
      least = dot(away, away);
      nearest = seed;
    }
  }
}
