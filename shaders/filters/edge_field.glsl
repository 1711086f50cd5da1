// The edge field: at each pixel, the nearest point of a break, in quarter pixels, and the pixel of
// the surface in front of that break.
#include "lib/gbuffer.glsl"

const uvec2 no_seed = uvec2(0xffffffffu);

#ifdef BEHIND
// The layer that was peeled away before this one.
layout(binding = 3, rgba32ui) readonly uniform uimage2D front_buffer;
#endif

bool can_be_seen_through(int part) { return part_row(part, row_traits).x != 0.0; }

uint pack_place(ivec2 place) { return uint(place.x) | uint(place.y) << 16; }
ivec2 unpack_place(uint bits) { return ivec2(bits & 0xffffu, bits >> 16); }

// In pixels; very far for `no_seed`.
float distance_to_seed(ivec2 pixel, uvec2 seed) {
  vec2 offset = abs(vec2(unpack_place(seed.x)) / 4.0 - (vec2(pixel) + 0.5));
  float away = length(offset);
  // Seeds scatter about a slanted break, and from afar the nearest is one that sticks out. Along a
  // level or upright break they lie true.
  return away + (min(offset.x, offset.y) > 0.0 ? 0.2 * smoothstep(0.0, 5.0, away) : 0.0);
}
