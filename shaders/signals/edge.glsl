#include "filters/edge_field.glsl"

float edge_signal(usampler2D field, Surface s, float thickness) {
  float away = distance_to_seed(s.pixel, texelFetch(field, s.pixel, 0).xy);
  return max(1.0 - away / max(thickness * frame.px, 1e-9), 0.0);
}
