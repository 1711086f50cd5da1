// Curvature on the screen. Its textures hold four neighbouring pixels of a row in each texel, so
// that the filters share most of their reads.
#include "filters/gaussian.glsl"

// As `Fit`, of the values a and b, for four pixels.
struct Fits {
  vec4 w, wx, wxx;
  vec4 a, ax;
  vec4 b, bx;
};

Fits fits_from(vec4 a, vec4 b) { return Fits(vec4(1), vec4(0), vec4(0), a, vec4(0), b, vec4(0)); }

void add_to_fits(inout Fits fits, float x, vec4 weight, vec4 a, vec4 b) {
  vec4 wx = weight * x;
  fits = Fits(fits.w + weight, fits.wx + wx, fits.wxx + wx * x, fits.a + weight * a,
              fits.ax + wx * a, fits.b + weight * b, fits.bx + wx * b);
}

vec4 slopes_of(Fits fits, vec4 sum, vec4 moment) {
  return (fits.w * moment - fits.wx * sum) / max(fits.w * fits.wxx - fits.wx * fits.wx, 1e-6);
}

// The halves of four `pack_pair` results.
vec4 low_halves(uvec4 bits) { return vec4(ivec4(bits << 16) >> 16) * (1.0 / 32767.0); }
vec4 high_halves(uvec4 bits) { return vec4(ivec4(bits) >> 16) * (1.0 / 32767.0); }

float curvature_at(sampler2D curvatures, ivec2 pixel) {
  vec4 four = texelFetch(curvatures, ivec2(pixel.x >> 2, pixel.y), 0);
  vec2 two = (pixel.x & 2) == 0 ? four.xy : four.zw;
  return (pixel.x & 1) == 0 ? two.x : two.y;
}
