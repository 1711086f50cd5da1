#include "lib/gbuffer.glsl"

float orientation(Surface s, vec3 axis) { return dot(s.v, unit_or(object_axes(s) * axis, vec3(0))); }
