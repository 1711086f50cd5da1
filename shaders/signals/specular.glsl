#include "lib/gbuffer.glsl"

// With the light right behind the object, every half vector is at right angles to the eye.
float specular_term(Surface s, vec3 l) { return dot(s.n, direction_or(l + s.v, vec3(0))); }
