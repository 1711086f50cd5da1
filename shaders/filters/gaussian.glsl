// What the separable Gaussian filters share. A filter walks outward from a pixel and stops at the
// first break in depth or object, so nothing beyond one has any weight.
#include "lib/gbuffer.glsl"

// Narrower Gaussians give a pixel's neighbours too little weight to measure a slope with.
const float least_sigma = 0.5;

// With the last pixel's outer half, the window ends near 3 sigma at any resolution.
int filter_radius(float sigma) { return int(max(sigma * 2.4 + 0.5, sigma * 3.0 - 0.5)); }

// The weights at 1, 2, 3... pixels, each from the one before.
struct Gaussian {
  float weight;
  float ratio;
  float decay;
};

Gaussian gaussian(float sigma) {
  float first = quick_exp2(vec4(-0.72134752 / (sigma * sigma))).x;
  return Gaussian(1.0, first, first * first);
}

float next_weight(inout Gaussian bell) {
  bell.weight *= bell.ratio;
  bell.ratio *= bell.decay;
  return bell.weight;
}

// A read outside an image gives 0.
uvec4 gbuffer_or_nothing(ivec2 pixel) { return gbuffer_at(is_in_area(pixel) ? pixel : ivec2(-1)); }

// The step in depth between neighbours that a pixel's own slope can explain.
float depth_tolerance(uvec4 texel) {
  float facing = max(abs(unpack_direction(texel.x).z), 0.075);
  return pixel_size_at(uintBitsToFloat(texel.y)) * 4.0 / facing;
}

bool are_joined(uvec4 a, uvec4 b, float tolerance) {
  return b.z != 0u && (a.z ^ b.z) >> part_bits == 0u &&
         abs(uintBitsToFloat(a.y) - uintBitsToFloat(b.y)) <= tolerance;
}

// Bit 0: joined to the pixel above. Bit 1: to the one below.
uint vertical_links(ivec2 pixel, uvec4 texel, float tolerance) {
  return uint(are_joined(texel, gbuffer_or_nothing(pixel - ivec2(0, 1)), tolerance)) |
         uint(are_joined(texel, gbuffer_or_nothing(pixel + ivec2(0, 1)), tolerance)) << 1;
}

// A weighted straight-line fit of two values. On a whole window its slope is the Gaussian
// derivative, and on a cut one it stays unbiased.
struct Fit {
  // Sums of w, w x and w x x.
  vec3 moments;
  vec2 sum;
  vec2 moment;
};

Fit fit_from(vec2 centre) { return Fit(vec3(1, 0, 0), centre, vec2(0)); }

void add_to_fit(inout Fit fit, float x, float weight, vec2 value) {
  fit.moments += weight * vec3(1.0, x, x * x);
  fit.sum += weight * value;
  fit.moment += weight * x * value;
}

vec2 slope_of(Fit fit) {
  vec3 m = fit.moments;
  return (m.x * fit.moment - m.y * fit.sum) / max(m.x * m.z - m.y * m.y, 1e-6);
}

vec2 centre_of(Fit fit) { return (fit.sum - slope_of(fit) * fit.moments.y) / fit.moments.x; }
