// One triangle that covers the tile or, with CELLS, two for each marked cell of a grid over it.
#include "lib/frame.glsl"

#ifdef SOFTWARE
layout(std140, binding = 2) uniform FirstValues { vec4 first_values[relayed_values]; };
layout(location = 0) flat out vec4 relayed_frame[4];
layout(location = 4) flat out ivec4 relayed_area;
layout(location = 5) flat out vec4 relayed[relayed_values];
layout(location = 29) noperspective out vec2 relayed_place;
#endif

#ifdef CELLS
layout(binding = 0) uniform usampler2D marks;
layout(location = 8) uniform int cell_bits;

vec2 corner() {
  int columns = textureSize(marks, 0).x;
  ivec2 cell = ivec2(gl_VertexID / 6 % columns, gl_VertexID / 6 / columns);
  // The corners of an unmarked cell all coincide.
  if (texelFetch(marks, cell, 0).x != 0u) cell += ivec2(0x1a, 0x34) >> gl_VertexID % 6 & 1;
  return min(vec2(cell << cell_bits) / frame.tile_size, 1.0);
}
#else
vec2 corner() { return vec2(gl_VertexID == 1, gl_VertexID == 2) * 2.0; }
#endif

void main() {
  vec2 place = corner();
  gl_Position = vec4(place * 2.0 - 1.0, 0, 1);
#ifdef SOFTWARE
  relayed_frame = vec4[](frame.ray, frame.background, frame.background_srgb,
                         vec4(frame.perspective, frame.pixel_size, frame.px, frame.phase));
  relayed_area = frame.area;
  for (int i = 0; i < relayed_values; ++i) relayed[i] = first_values[i];
  relayed_place = place * frame.tile_size;
#endif
}
