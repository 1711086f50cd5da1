// Reads the G-buffer. Directions are in camera space.
// server/frame/gbuffer.h says which textures exist; one that is never read need not.
#include "lib/math.glsl"
#include "lib/frame.glsl"

// Normal, depth, id, and the field whose divergence is the curvature. All 0 where nothing is.
// Filters read it many times, and llvmpipe reads an image three times as fast as a texture.
layout(binding = 0, rgba32ui) readonly uniform uimage2D surface_buffer;
// Tangent, face normal, principal curvatures, triangle.
layout(binding = 1) uniform usampler2D shape_buffer;
// u, v, and their derivatives along x and y.
layout(binding = 2) uniform usampler2D uv_buffer;
// The material's texture times the vertex colour.
layout(binding = 3) uniform sampler2D texture_buffer;
layout(binding = 4) uniform sampler2D vertex_color_buffer;
// Position and normal in the object at rest.
layout(binding = 5) uniform usampler2D rest_buffer;
layout(binding = 6) uniform usampler2D smoothed_buffer;
layout(binding = 7) uniform sampler2D attribute_buffer;
layout(binding = 16) uniform samplerBuffer part_table;

// Mirrors `PartRow` in server/frame/blocks.h.
const int row_ids = 0;
const int row_base_color = 1;
const int row_axes = 2;
const int row_world_bounds = 5;
const int row_rest_bounds = 7;
const int row_camera_bounds = 9;
const int row_traits = 11;
const int rows_per_part = 12;

// An id is the part's number plus 1, under the low bits of its object's number.
const int part_bits = 20;
// The most that n.xy / max(n.v, 0.1)^0.4 can be.
const float field_range = 2.52;
// Keeps small UV derivatives clear of half floats' lower limit.
const float uv_slope_scale = 256.0;

uvec4 gbuffer_at(ivec2 pixel) { return imageLoad(surface_buffer, pixel); }
int part_of(uint id) { return max(int(id & ((1u << part_bits) - 1u)) - 1, 0); }
vec4 part_row(int part, int row) { return texelFetch(part_table, part * rows_per_part + row); }

struct Surface {
  ivec2 pixel;
  int part;
  int style;
  float depth;
  vec3 position;
  vec3 n;
  vec3 v;
};

Surface surface_at(ivec2 pixel) {
  uvec4 texel = gbuffer_at(pixel);
  float depth = uintBitsToFloat(texel.y);
  int part = part_of(texel.z);
  return Surface(pixel, part, int(part_row(part, row_ids).z), depth, position_at(pixel, depth),
                 unpack_direction(texel.x), toward_eye(vec2(pixel) + 0.5));
}

mat3 object_axes(Surface s) {
  return mat3(part_row(s.part, row_axes).xyz, part_row(s.part, row_axes + 1).xyz,
              part_row(s.part, row_axes + 2).xyz);
}

// At a pole any tangent will do.
vec3 meridian(vec3 n, vec3 up) {
  vec3 aside = cross(n, abs(n.x) < 0.9 ? vec3(1, 0, 0) : vec3(0, 1, 0));
  return direction_or(up - dot(up, n) * n, normalize(aside));
}

vec3 tangent_of(Surface s) { return unpack_direction(texelFetch(shape_buffer, s.pixel, 0).x); }
vec3 face_normal_at(ivec2 pixel) { return unpack_direction(texelFetch(shape_buffer, pixel, 0).y); }
vec2 uv_of(Surface s) { return uintBitsToFloat(texelFetch(uv_buffer, s.pixel, 0).xy); }
vec3 rest_position(Surface s) { return uintBitsToFloat(texelFetch(rest_buffer, s.pixel, 0).xyz); }
vec3 world_position(Surface s) { return (frame.camera_to_world * vec4(s.position, 1.0)).xyz; }

// From the centre of the object's bounds, in lengths of their longest side.
vec3 relative_position(Surface s) {
  vec4 low = part_row(s.part, row_rest_bounds);
  return (rest_position(s) - (low.xyz + part_row(s.part, row_rest_bounds + 1).xyz) / 2.0) / low.w;
}
