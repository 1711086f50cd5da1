#include "lib/gbuffer.glsl"

// The mirror's view is drawn through the same tile, so its picture lines up pixel for pixel.
vec4 reflection_at(sampler2D reflection, Surface s, vec2 shift) {
  vec2 from = vec2(s.pixel) + 0.5 - vec2(shift.x, -shift.y) * frame.px;
  vec4 color = textureLod(reflection, from / vec2(textureSize(reflection, 0)), 0.0);
  return unpremultiplied(color + frame.background * (1.0 - color.a));
}
