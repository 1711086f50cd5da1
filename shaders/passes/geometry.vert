#define VARYING out
#include "lib/math.glsl"
#include "lib/frame.glsl"
#include "lib/part.glsl"
#include "lib/varyings.glsl"

// Mirrors `vertex::Input` in server/frame/blocks.h.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec2 uv;
layout(location = 4) in vec2 base_uv;
layout(location = 5) in vec2 normal_uv;
layout(location = 6) in vec4 color;
layout(location = 7) in vec3 rest_position;
layout(location = 8) in vec3 rest_normal;
layout(location = 9) in vec2 curvatures;
layout(location = 10) in vec4 attributes;
layout(location = 11) in vec3 smoothed[4];

// Layers are peeled by comparing the results of different programs.
invariant gl_Position;

void main() {
  precise vec4 seen = part.to_camera * vec4(position, 1.0);
  gl_Position = frame.projection * seen;
  point.depth = -seen.z;
  point.place = vec3(seen.xy, frame.perspective);
  point.id = part.id;
  point.normal = unit_or(part.normal_to_camera * normal, vec3(0));
#ifdef CLIPPED
  gl_ClipDistance[0] = dot(seen, frame.clip_plane);
#endif
#ifdef TANGENTS
  point.tangent = vec4(unit_or(mat3(part.to_camera) * tangent.xyz, vec3(0)), tangent.w);
#endif
#ifdef CURVATURES
  point.curvatures = soft_sign(curvatures.xyxy * part.curvature_scale).xy;
#endif
#ifdef UVS
  point.uv = uv;
#endif
#ifdef BASE_MAP
  point.base_uv = vec4(base_uv, 1, 0) * part.base_map_transform;
#endif
#ifdef NORMAL_MAP
  point.normal_uv = vec4(normal_uv, 1, 0) * part.normal_map_transform;
#endif
#ifdef COLORS
  point.color = color;
#endif
#ifdef REST
  point.rest_position = (part.to_rest * vec4(rest_position, 1.0)).xyz;
  point.rest_normal = part.normal_to_rest * rest_normal;
#endif
#ifdef SMOOTHED
  for (int i = 0; i < 4; ++i) point.smoothed[i] = part.normal_to_camera * smoothed[i];
#endif
#ifdef ATTRIBUTES
  point.attributes = attributes;
#endif
}
