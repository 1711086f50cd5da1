#include "lib/surface.glsl"

// With the light right behind the object, every half vector is at right angles to the eye.
float specular_term(Surface s, vec3 l) { return dot(s.n, direction_or(l + s.v, vec3(0))); }

float fresnel(Surface s, float reflectance) {
  float grazing = 1.0 - saturate(dot(s.n, s.v));
  return mix(grazing * grazing * grazing * grazing * grazing, 1.0, reflectance);
}

float orientation(Surface s, vec3 axis) { return dot(s.v, unit_or(object_axes(s) * axis, vec3(0))); }

// Drivers' sin loses its accuracy far from 0.
float wave(float coordinate, float frequency, float phase) {
  return sin(2.0 * pi * (fract(coordinate * frequency / (2.0 * pi) + phase / 360.0 + 0.5) - 0.5));
}
