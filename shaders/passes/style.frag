// The end of every style's shader. server/shading/compiler.cpp writes what comes before:
//   shade(s)         straight colour and alpha of the surface at a pixel
//   overhang(pixel)  the same for its lines alone, where they lie over something else
//   this_batch       the number that its parts have in the part table
// Options:
//   SRGB             those colours are sRGB values, not linear light
//   DIRECT           write the finished 8-bit picture; with NO_BACKGROUND that needs no linear light
//   OVERHANG         draw the lines over other batches and the background
//   BEHIND           this is a peeled layer after the first
//   SHARED_STENCIL   other batches have the same stencil value
#include "lib/gbuffer.glsl"

#ifndef COMPILED_STYLE
vec4 shade(Surface s);
vec4 overhang(ivec2 pixel);
const int this_batch = 0;
#endif

#if defined(OVERHANG) || !defined(SHARED_STENCIL)
layout(early_fragment_tests) in;
#endif
layout(location = 0) out vec4 result;

void main() {
  Surface s = surface_at(this_pixel);
#ifdef OVERHANG
#ifdef SHARED_STENCIL
  if (gbuffer_at(s.pixel).z != 0u && batch_of(s) == this_batch) discard;
#endif
  vec4 color = overhang(s.pixel);
#else
  vec4 color = shade(s);
#endif
#if defined(SHARED_STENCIL) && !defined(OVERHANG)
  if (batch_of(s) != this_batch) discard;
#endif

#ifdef SRGB
  color = clamp(color, 0.0, 1.0);
#if defined(DIRECT) && defined(NO_BACKGROUND)
  result = color.a > 0.0 ? color : vec4(0);
  return;
#elif defined(DIRECT)
  result = color;
  if (color.a >= 0.999) return;
#endif
  color.rgb = to_linear(color.rgb);
#endif
  result = vec4(color.rgb * color.a, color.a);
#ifdef DIRECT
  result = final_color(result);
#endif
}
