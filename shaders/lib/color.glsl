#include "lib/math.glsl"

vec3 to_linear(vec3 srgb) {
  vec3 curve = power((srgb + 0.055) / 1.055, 2.4);
  return mix(curve, srgb / 12.92, lessThanEqual(srgb, vec3(0.04045)));
}

vec3 to_srgb(vec3 linear) {
  vec3 curve = 1.055 * power(linear, 1.0 / 2.4) - 0.055;
  return mix(curve, linear * 12.92, lessThanEqual(linear, vec3(0.0031308)));
}

float luma(vec3 color) { return dot(color, vec3(0.2126, 0.7152, 0.0722)); }

vec4 unpremultiplied(vec4 color) { return vec4(color.rgb / max(color.a, 1e-8), color.a); }
