// Apparent relief (Vergne et al. 2008), and exaggerated shading (Rusinkiewicz et al. 2006).
#include "lib/surface.glsl"

float emphasised(float amount, float emphasis) {
  return amount / (exp(-emphasis) * (1.0 - amount) + amount);
}

// `field` holds the blurred principal curvatures, and how fast the normal turns per px.
vec2 relief_descriptor(sampler2D field, Surface s, float gain, float emphasis) {
  vec3 stored = texelFetch(field, s.pixel, 0).xyz;
  float size = length(stored.xy);
  float amount = mix(min(size, 1.0), saturate(gain * stored.z), saturate(size / 0.1));
  return stored.xy / max(size, 1e-9) * emphasised(amount, emphasis);
}

// Ridges and caps give the descriptor's full length, and it falls to 0 at a balanced saddle.
float relief_signed(vec2 d) { return clamp(d.x + d.y, -length(d), length(d)); }
float relief_curved(vec2 d) { return length(d); }
float relief_convex(vec2 d) { return max(relief_signed(d), 0.0); }
float relief_concave(vec2 d) { return max(-relief_signed(d), 0.0); }
float relief_saddle(vec2 d) { return saturate(-2.0 * d.x * d.y / max(length(d), 1e-9)); }

float exaggerated(Surface s, vec3 l, float sharpness, float spread, float relief) {
  const int scales = 4;
  uvec4 stored = texelFetch(smoothed_buffer, s.pixel, 0);
  vec3 fine = s.n;
  float sum = 0.0;
  float weights = 1.0;
  for (int i = 0; i < scales; ++i) {
    vec3 coarse = unpack_direction(stored[i]);
    vec3 grazing = direction_or(l - dot(l, coarse) * coarse, vec3(0));
    float weight = emphasised(saturate(relief), -spread * float(scales - i) / float(scales));
    sum += weight * clamp(sharpness * dot(fine, grazing), -1.0, 1.0);
    weights += weight;
    fine = coarse;
  }
  return 0.5 + 0.5 * (dot(fine, l) + sum) / weights;
}
