// Exaggerated shading (Rusinkiewicz et al. 2006).
#include "signals/relief.glsl"

float exaggerated(Surface s, vec3 l, float sharpness, float spread, float relief) {
  const int scales = 4;
  uvec4 texel = texelFetch(smoothed_buffer, s.pixel, 0);
  vec3 fine = s.n;
  float sum = 0.0;
  float weights = 1.0;
  for (int i = 0; i < scales; ++i) {
    vec3 coarse = unpack_direction(texel[i]);
    vec3 grazing = direction_or(l - dot(l, coarse) * coarse, vec3(0));
    float weight = emphasised(saturate(relief), -spread * float(scales - i) / float(scales));
    sum += weight * clamp(sharpness * dot(fine, grazing), -1.0, 1.0);
    weights += weight;
    fine = coarse;
  }
  return 0.5 + 0.5 * (dot(fine, l) + sum) / weights;
}
