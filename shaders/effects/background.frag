// The mean of the samples, over the background. Colours are premultiplied linear light.
#include "lib/values.glsl"

#define backdrop VALUE(0)
#define sample_count VALUE(1).x
layout(binding = 1, rgba32f) readonly uniform image2D sum;
layout(location = 0) out vec4 color;

void main() {
  vec4 mean = imageLoad(sum, this_pixel) / sample_count;
  color = mean + backdrop * (1.0 - mean.a);
}
