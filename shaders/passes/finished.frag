// In a peeled layer, keeps the pixels that an opaque surface in the layer before has finished.
#include "lib/gbuffer.glsl"

layout(binding = 3, rgba32ui) readonly uniform uimage2D front_buffer;

void main() {
  uint id = imageLoad(front_buffer, this_pixel).z;
  if (id == 0u || part_row(part_of(id), row_traits).x != 0.0) discard;
}
