// Keeps the pixels that may lie beside a break, for edge_seeds.frag to look at.
#include "lib/gbuffer.glsl"
#include "lib/values.glsl"

#define crease_angle VALUE(1).x

// The second difference of depth, and the turn of the normal; huge where the part changes.
vec2 roughness_along(ivec2 pixel, uvec4 here, ivec2 way) {
  uvec4 a = gbuffer_at(clamp_to_area(pixel - way));
  uvec4 b = gbuffer_at(clamp_to_area(pixel + way));
  vec4 turns = abs(vec4(unpack_pair(a.x), unpack_pair(b.x)) - unpack_pair(here.x).xyxy);
  vec3 depths = uintBitsToFloat(uvec3(a.y, here.y, b.y));
  return vec2(abs(depths.x + depths.z - 2.0 * depths.y),
              a.z == here.z && b.z == here.z ? max(turns.x + turns.y, turns.z + turns.w) : 3e37);
}

void main() {
  ivec2 pixel = this_pixel;
  uvec4 here = gbuffer_at(pixel);
  vec2 worst = max(roughness_along(pixel, here, ivec2(1, 0)), roughness_along(pixel, here, ivec2(0, 1)));
  // A step across the octahedral map turns the normal by less than three times its length.
  if (worst.x <= pixel_size_at(uintBitsToFloat(here.y)) && 3.0 * worst.y <= crease_angle) discard;
}
