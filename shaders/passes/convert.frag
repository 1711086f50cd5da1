// From the linear image to the 8-bit picture. With FROM_SUM it starts from the sum of the samples,
// and does the work of effects/background.frag too.
#include "lib/values.glsl"

#define sample_count VALUE(0).x
layout(binding = 1, rgba32f) readonly uniform image2D linear_image;
layout(location = 0) out vec4 color;

void main() {
  vec4 linear = imageLoad(linear_image, this_pixel);
#ifdef FROM_SUM
  color = final_color(linear / sample_count);
#else
  vec4 straight = unpremultiplied(linear);
  color = vec4(to_srgb(straight.rgb), straight.a);
#endif
}
