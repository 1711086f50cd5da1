// Shading primitives (Vanderhaeghe et al. 2011).
#include "lib/gbuffer.glsl"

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

// How far the cores of four lobes reach. Lobes come in fours because each is one long chain of
// steps, and a CPU runs four interleaved chains much faster than one after another.
struct Cores {
  vec4 cosine;
  vec4 sine;
  // In radians.
  vec4 angle;
};

// From short series for half the angle.
Cores cores_of(vec4 degrees) {
  vec4 angle = clamp(radians(degrees), -pi, pi);
  vec4 x = angle * 0.5;
  vec4 q = x * x;
  vec4 s = x * (0.99999661 + q * (-0.16664824 + q * (0.00830629 - q * 0.00018363)));
  vec4 c = 0.99999995 + q * (-0.49999905 + q * (0.04166358 + q * (-0.00138537 + q * 0.00002315)));
  bvec4 whole = greaterThanEqual(degrees, vec4(180));
  return Cores(mix(1.0 - 2.0 * s * s, vec4(-1), whole), mix(2.0 * s * c, vec4(0), whole), angle);
}

// 1 - cos u for u = clamp(acos(x) - core, 0, pi), by the angle-sum identity. Exactly 0 in the core.
vec4 past_cores(vec4 x, Cores cores) {
  vec4 outside = 1.0 - x * cores.cosine - sqrt(max(1.0 - x * x, 0.0)) * cores.sine;
  outside = max(outside, 1e-12);
  return mix(mix(outside, vec4(0), greaterThanEqual(x, cores.cosine)),
             mix(outside, vec4(2), lessThanEqual(x, -cores.cosine)), lessThan(cores.angle, vec4(0)));
}

// 1 / (1 - cos c) and the exponent. The same as `profile_of` in server/shading/layers/primitive.cpp.
vec2 profile_of(float falloff, float cutoff) {
  vec2 sines = sin(radians(vec2(min(falloff, cutoff), cutoff)) / 2.0);
  float f = 2.0 * sines.x * sines.x;
  float c = 2.0 * sines.y * sines.y;
  // (1 - cos c cos f) / sin^2 f, with 1 - cos for each, which does not cancel at small angles.
  float exponent = falloff >= cutoff && cutoff < 180.0 ? 1.0
                   : (1.0 + (c - f) * (1.0 - f) / max(f * (2.0 - f), 1e-12));
  return vec2(1.0 / max(c, 1e-30), min(cutoff >= 180.0 ? 1.0 / max(f, 1e-12) : exponent, 1e7));
}

// `scale` and `exponent` are the halves of each lobe's profile.
vec4 intensities(vec4 past, vec4 scale, vec4 exponent) {
  return mix(power(min(1.0 - past * scale, 0.99999994), exponent), vec4(1), equal(past, vec4(0)));
}

// Here and below, `core` is in degrees.
float ramp_position(float x, float core) {
  return saturate(angle_of(x) / pi - clamp(core / 180.0, -1.0, 1.0));
}

// The lighting term at which the lobe has fallen to a half.
float half_strength(float core, vec2 profile) {
  float past = 2.0 * asin(sqrt(saturate((1.0 - exp2(-1.0 / profile.y)) / profile.x / 2.0)));
  return cores_of(vec4(max(max(core, -180.0) + degrees(past), 0.0))).cosine.x;
}
