// From the sum of a frame's samples to its 8-bit picture.
#include "lib/frame.glsl"

layout(location = 0) uniform float sample_count;
layout(binding = 9) uniform sampler2D sums;
layout(location = 0) out vec4 color;

void main() { color = final_color(texelFetch(sums, ivec2(gl_FragCoord.xy), 0) / sample_count); }
