// Stores the nearest surface at each pixel, in the form that lib/gbuffer.glsl reads.
#include "lib/gbuffer.glsl"
#include "lib/part.glsl"
#include "lib/varyings.glsl"

layout(binding = 18) uniform sampler2D base_map;
layout(binding = 19) uniform sampler2D normal_map;
// A large part is drawn in pieces. This is the number of the piece's first triangle.
layout(location = 9) uniform uint first_triangle;

// The planner defines the name of each texture that this round writes as its location.
#ifdef SURFACE
layout(location = SURFACE) out uvec4 surface;
#endif
#ifdef SHAPE
layout(location = SHAPE) out uvec4 shape;
#endif
#ifdef UVS
layout(location = UVS) out uvec4 uv;
#endif
#ifdef TEXTURE
layout(location = TEXTURE) out vec4 texture_color;
#endif
#ifdef VERTEX_COLORS
layout(location = VERTEX_COLORS) out vec4 vertex_color;
#endif
#ifdef REST
layout(location = REST) out uvec4 rest;
#endif
#ifdef SMOOTHED
layout(location = SMOOTHED) out uvec4 smoothed;
#endif
#ifdef ATTRIBUTES
layout(location = ATTRIBUTES) out vec4 attributes;
#endif

vec4 material_color() {
  vec4 color = vec4(1);
#ifdef COLORS
  color *= point.color;
#endif
#ifdef BASE_MAP
  color *= texture(base_map, point.base_uv);
#endif
  return color;
}

vec3 face_normal(vec3 v) {
  vec3 position = vec3(point.place.xy, -point.depth);
  vec3 n = cross(unit_or(dFdx(position), vec3(1, 0, 0)), unit_or(dFdy(position), vec3(0, 1, 0)));
  return unit_or(dot(n, v) < 0.0 ? -n : n, v);
}

// `surface_buffer` holds the layer in front. Behind what can be seen through comes the next
// surface; an opaque one stays, so that the filters see no false outline around it.
bool is_peeled_away() {
  uvec4 front = gbuffer_at(this_pixel);
  int front_part = part_of(front.z);
  vec2 traits = part_row(front_part, row_traits).xy;
  float gap = point.depth / uintBitsToFloat(front.y) - 1.0;
  if (front.z == 0u) return true;
  if (traits.x == 0.0) return front.z != part.id || gap < -2e-6;
  // Through a style, an object shows what stands behind it, but not its own inside.
  bool same_object = part_row(front_part, row_ids).x == part_row(part_of(part.id), row_ids).x;
  return gap < 2e-6 || (same_object && traits.y == 0.0);
}

void main() {
  vec4 color = material_color();
#ifndef DEPTH_ONLY
  vec3 v = normalize(vec3(point.place.z > 0.5 ? point.place.xy / -point.depth : vec2(0), 1));
  float side = gl_FrontFacing ? 1.0 : -1.0;
  vec3 n = unit_or(point.normal, v * side);
#ifdef NORMAL_MAP
  vec3 bump = texture(normal_map, point.normal_uv).xyz * 2.0 - 1.0;
  vec3 along = direction_or(point.tangent.xyz - dot(point.tangent.xyz, n) * n, vec3(0));
  vec3 across = cross(n, along) * (point.tangent.w < 0.0 ? -1.0 : 1.0) * part.handedness;
  n = direction_or((along * bump.x + across * bump.y) * part.normal_scale + n * bump.z, n);
#endif
  n *= side;

#ifdef SURFACE
  surface = uvec4(pack_direction(n), floatBitsToUint(point.depth), point.id, 0);
#endif
#ifdef SLOPES
  surface.w = pack_pair(n.xy * power(max(dot(n, v), 0.1), -0.4) / field_range);
#endif
#ifdef SHAPE
  shape = uvec4(0, pack_direction(face_normal(v)), 0, 0);
#ifdef TANGENTS
  vec3 tangent = point.tangent.xyz - dot(point.tangent.xyz, n) * n;
  shape.x = pack_direction(direction_or(tangent, meridian(n, part.object_up)));
#endif
#ifdef TRIANGLES
  shape.w = first_triangle + uint(gl_PrimitiveID);
#endif
#ifdef CURVATURES
  shape.z = pack_pair(gl_FrontFacing ? point.curvatures : -point.curvatures.yx);
#endif
#endif
#ifdef UVS
  vec4 slopes = clamp(vec4(dFdx(point.uv), dFdy(point.uv)) * uv_slope_scale, -6e4, 6e4);
  uv = uvec4(floatBitsToUint(point.uv), packHalf2x16(slopes.xy), packHalf2x16(slopes.zw));
#endif
#ifdef TEXTURE
  texture_color = clamp(color, 0.0, 6e4);
#endif
#ifdef VERTEX_COLORS
  vertex_color = clamp(point.color, 0.0, 6e4);
#endif
#ifdef REST
  rest = uvec4(floatBitsToUint(point.rest_position),
               pack_direction(unit_or(point.rest_normal, vec3(0, 0, 1))));
#endif
#ifdef SMOOTHED
  FOUR_TIMES(i, smoothed[i] = pack_direction(unit_or(point.smoothed[i] * side, n)))
#endif
#ifdef ATTRIBUTES
  attributes = point.attributes;
#endif
#endif

  // Last, since derivatives are undefined once a neighbour has been discarded.
#ifdef CUT_OUT
  if (color.a * part.alpha < part.alpha_cutoff) discard;
#endif
#ifdef PEEL
  if (is_peeled_away()) discard;
#endif
}
