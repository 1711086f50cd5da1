// Apparent relief (Vergne et al. 2008).
#include "lib/gbuffer.glsl"

float emphasised(float amount, float emphasis) {
  return amount / (exp(-emphasis) * (1.0 - amount) + amount);
}

// `field` holds the blurred principal curvatures, and how fast the normal turns per px.
vec2 relief_descriptor(sampler2D field, Surface s, float gain, float emphasis) {
  vec3 texel = texelFetch(field, s.pixel, 0).xyz;
  float size = length(texel.xy);
  float amount = mix(min(size, 1.0), saturate(gain * texel.z), saturate(size / 0.1));
  return texel.xy / max(size, 1e-9) * emphasised(amount, emphasis);
}

// Ridges and caps give the descriptor's full length, and it falls to 0 at a balanced saddle.
float relief_signed(vec2 d) { return clamp(d.x + d.y, -length(d), length(d)); }
float relief_curved(vec2 d) { return length(d); }
float relief_convex(vec2 d) { return max(relief_signed(d), 0.0); }
float relief_concave(vec2 d) { return max(-relief_signed(d), 0.0); }
float relief_saddle(vec2 d) { return saturate(-2.0 * d.x * d.y / max(length(d), 1e-9)); }
