// One round of jump flooding (Rong and Tan 2006).
#include "filters/edge_field.glsl"
#include "lib/values.glsl"

#define stride int(VALUE(0).x)
layout(binding = 1, rg32ui) readonly uniform uimage2D seeds;
layout(location = 0) out uvec2 nearest;

float least = 3e38;

void consider(int x, int y) {
  uvec2 seed = imageLoad(seeds, clamp_to_area(this_pixel + ivec2(x, y) * stride)).xy;
  vec2 away = vec2(unpack_place(seed.x) - (this_pixel * 4 + 2));
  if (dot(away, away) < least) {
    least = dot(away, away);
    nearest = seed;
  }
}

void consider_row(int y) {
  consider(-1, y);
  consider(0, y);
  consider(1, y);
}

void main() {
  nearest = no_seed;
  consider_row(-1);
  consider_row(0);
  consider_row(1);
}
