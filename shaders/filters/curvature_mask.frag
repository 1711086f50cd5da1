// Keeps the texels of signals/curvature.glsl that hold a surface.
#include "filters/gaussian.glsl"

void main() {
  uint ids = 0u;
  FOUR_TIMES(k, ids |= gbuffer_or_nothing(this_pixel * ivec2(4, 1) + ivec2(k, 0)).z)
  if (ids == 0u) discard;
}
