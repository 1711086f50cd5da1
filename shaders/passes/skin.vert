// Linear blend skinning, once for each pose, into a buffer through transform feedback. The same as
// the CPU's in server/geometry/skin.cpp. Options: TANGENTS skins those in place of positions and
// normals, and EIGHT_JOINTS reads a second set of four.
#include "lib/math.glsl"

// Mirrors `skin::Input` in server/frame/blocks.h. Unused weights are 0.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in uvec4 joints[2];
layout(location = 5) in vec4 weights[2];

// The three rows of each joint's matrix.
layout(binding = 0) uniform samplerBuffer joint_rows;

#ifdef TANGENTS
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 skinned_tangent;
#else
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec3 skinned_position;
layout(location = 1, xfb_buffer = 0, xfb_offset = 12) out vec3 skinned_normal;
#endif

mat3x4 rows_of(uint joint) {
  int first = 3 * int(joint);
  return mat3x4(texelFetch(joint_rows, first), texelFetch(joint_rows, first + 1),
                texelFetch(joint_rows, first + 2));
}

mat3x4 weighted(uvec4 four, vec4 by) {
  return rows_of(four.x) * by.x + rows_of(four.y) * by.y + rows_of(four.z) * by.z +
         rows_of(four.w) * by.w;
}

void main() {
  mat3x4 rows = weighted(joints[0], weights[0]);
#ifdef EIGHT_JOINTS
  rows += weighted(joints[1], weights[1]);
#endif
#ifdef TANGENTS
  skinned_tangent = vec4(vec4(tangent.xyz, 0) * rows, tangent.w);
#else
  skinned_position = vec4(position, 1) * rows;
  // The cofactors take normals through the matrix even where it flattens an axis.
  mat3 m = transpose(mat3(rows));
  mat3 cofactors = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
  float side = dot(m[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
  skinned_normal = unit_or(cofactors * normal * side, normal);
#endif
}
