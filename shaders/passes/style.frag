// The end of every style's shader. server/shading/compiler.cpp writes what comes before:
//   shade(s)         returns the straight colour and alpha of the surface at a pixel
//   overhang(pixel)  paints `above` with the lines alone, where they lie over something else
// Options:
//   SRGB             those colours are sRGB values, not linear light
//   DIRECT           write the finished 8-bit picture; with NO_BACKGROUND that needs no linear light
//   MERGED           the batch has several styles, so `shade` paints `above` too
//   OVERHANG         draw the lines over other batches and the background
//   BEHIND           this is a peeled layer after the first
//   SHARED_STENCIL   other batches have the same stencil value
#include "lib/batch.glsl"
#include "lib/blend.glsl"

#ifndef COMPILED_STYLE
vec4 shade(Surface s);
void overhang(ivec2 pixel);
#endif

#if defined(OVERHANG) || !defined(SHARED_STENCIL)
layout(early_fragment_tests) in;
#endif
layout(location = 0) out vec4 result;

vec4 premultiplied_linear(vec4 color) {
#ifdef SRGB
  color = clamp(color, 0.0, 1.0);
  color.rgb = to_linear(color.rgb);
#endif
  return vec4(color.rgb * color.a, color.a);
}

void main() {
  Surface s = surface_at(this_pixel);
#ifdef OVERHANG
#ifdef SHARED_STENCIL
  if (gbuffer_at(s.pixel).z != 0u && is_in_batch(s)) discard;
#endif
  overhang(s.pixel);
  vec4 color = flattened(above);
  vec4 over = vec4(0);
#else
  vec4 color = shade(s);
  vec4 over = flattened(above);
#ifdef SHARED_STENCIL
  if (!is_in_batch(s)) discard;
#endif
#endif

#if defined(SRGB) && defined(DIRECT)
  // The colour is already what the picture needs.
  result = color.a > 0.0 ? clamp(color, 0.0, 1.0) : vec4(0);
#ifdef NO_BACKGROUND
  if (over.a == 0.0) return;
#else
  if (over.a == 0.0 && color.a >= 0.999) return;
#endif
#endif
  result = premultiplied_linear(color);
#ifdef MERGED
  over = premultiplied_linear(over);
  result = over + result * (1.0 - over.a);
#endif
#ifdef DIRECT
  result = final_color(result);
#endif
}
