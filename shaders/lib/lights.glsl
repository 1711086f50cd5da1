#include "lib/gbuffer.glsl"

// `turn` is the cosine and sine of each angle. `up` and `right` are the camera's, which a mirror's
// view sees reflected.
vec3 turned(vec3 l, vec4 turn, vec3 right, vec3 up, vec3 back) {
  float height = dot(l, up);
  vec2 around = vec2(dot(l, back), dot(l, right));
  float reach = length(around);
  around = mat2(turn.xy, -turn.y, turn.x) * (reach > 1e-6 ? around / reach : vec2(1, 0));
  vec2 tilted = mat2(turn.zw, -turn.w, turn.z) * vec2(reach, height);
  return (back * around.x + right * around.y) * tilted.x + up * tilted.y;
}

vec3 straightened(vec3 l, vec3 axis, float amount) {
  return direction_or(l - amount * dot(l, axis) * axis, l);
}

vec3 axis_along_surface(vec3 n, vec3 across, vec3 axis, vec2 range) {
  vec2 lean = vec2(dot(n, across), dot(n, axis));
  float bend = share(length(lean), range.x, range.y);
  return direction_or(bend * lean.y * across - lean.x * axis, axis);
}

// `cone` is the cosines of the angles at which the light is gone and is full.
float inside_cone(vec3 l, vec3 aim, vec2 cone) { return ease(share(dot(-l, aim), cone.x, cone.y)); }
