// Adds one finished sample to a frame's sum, by blending.
layout(binding = 9) uniform sampler2D sample_colors;
layout(location = 0) out vec4 color;

void main() { color = texelFetch(sample_colors, ivec2(gl_FragCoord.xy), 0); }
