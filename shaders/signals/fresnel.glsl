#include "lib/gbuffer.glsl"

float fresnel(Surface s, float reflectance) {
  float grazing = 1.0 - saturate(dot(s.n, s.v));
  return mix(grazing * grazing * grazing * grazing * grazing, 1.0, reflectance);
}
