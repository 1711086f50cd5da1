// Shading primitives (Vanderhaeghe et al. 2011).
#include "lib/surface.glsl"

vec3 turned_tangent(vec3 n, vec3 t, float degrees) {
  vec2 turn = rotation(degrees)[0];
  return t * turn.x + cross(n, t) * turn.y;
}

vec3 anisotropic_view(Surface s, vec3 l, vec3 t, float anisotropy) {
  float backlit = (dot(l, s.v) + 1.0) / 2.0;
  // At 1 the stretch is endless, and this much is the same to the eye.
  float stretch = 1.0 - backlit + backlit / max(1.0 - abs(anisotropy), 1e-6);
  if (anisotropy < 0.0) stretch = 1.0 / stretch;
  vec3 h = direction_or(l + s.v, vec3(0));
  vec3 b = cross(s.n, t);
  h = unit_or(stretch * dot(h, t) * t + dot(h, b) / stretch * b + dot(h, s.n) * s.n, vec3(0));
  return h == vec3(0) ? s.v : 2.0 * dot(l, h) * h - l;
}

vec3 lobe_direction(vec3 n, vec3 v, float specularity) {
  return direction_or(mix(n, 2.0 * dot(n, v) * n - v, specularity), n);
}

// The cosine and sine of an angle from -pi to pi, from short series for its half.
vec2 cosine_and_sine(float angle) {
  float x = angle * 0.5;
  float q = x * x;
  float s = x * (0.99999661 + q * (-0.16664824 + q * (0.00830629 - q * 0.00018363)));
  float c = 0.99999995 + q * (-0.49999905 + q * (0.04166358 + q * (-0.00138537 + q * 0.00002315)));
  return vec2(1.0 - 2.0 * s * s, 2.0 * s * c);
}

// How far the core reaches: its cosine, its sine, and the angle in radians.
vec3 core_of(float degrees) {
  float angle = clamp(radians(degrees), -pi, pi);
  return vec3(degrees >= 180.0 ? vec2(-1, 0) : cosine_and_sine(angle), angle);
}

// 1 - cos u for u = clamp(acos(x) - core, 0, pi), by the angle-sum identity. Exactly 0 in the core.
float past_core(float x, vec3 core) {
  float bound = core.z >= 0.0 ? core.x : -core.x;
  float outside = 1.0 - x * core.x - sqrt(max(1.0 - x * x, 0.0)) * core.y;
  if (core.z >= 0.0 && x >= bound) return 0.0;
  return core.z < 0.0 && x <= bound ? 2.0 : max(outside, 1e-12);
}

// 1 / (1 - cos c) and the exponent. The same as `profile_of` in server/render/layer_kinds.cpp.
vec2 profile_of(float falloff, float cutoff) {
  vec2 sines = sin(radians(vec2(min(falloff, cutoff), cutoff)) / 2.0);
  float f = 2.0 * sines.x * sines.x;
  float c = 2.0 * sines.y * sines.y;
  // (1 - cos c cos f) / sin^2 f, with 1 - cos for each, which does not cancel at small angles.
  float exponent = falloff >= cutoff && cutoff < 180.0 ? 1.0
                   : (1.0 + (c - f) * (1.0 - f) / max(f * (2.0 - f), 1e-12));
  return vec2(1.0 / max(c, 1e-30), min(cutoff >= 180.0 ? 1.0 / max(f, 1e-12) : exponent, 1e7));
}

float intensity(float past, vec2 profile) {
  return past == 0.0 ? 1.0 : power(min(1.0 - past * profile.x, 0.99999994), profile.y);
}

float ramp_position(float x, vec3 core) { return saturate((angle_of(x) - core.z) / pi); }

// The lighting term at which the lobe has fallen to a half.
float half_strength(vec3 core, vec2 profile) {
  float past = 2.0 * asin(sqrt(saturate((1.0 - exp2(-1.0 / profile.y)) / profile.x / 2.0)));
  return cosine_and_sine(clamp(core.z + past, 0.0, pi)).x;
}
