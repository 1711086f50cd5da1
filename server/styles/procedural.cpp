#include "server/styles/procedural.h"

#include <algorithm>
#include <cmath>

namespace chiaro::styles {
namespace {

uint32_t scramble(int a, int b, int seed) {
  uint32_t bits = static_cast<uint32_t>(a) * 0x9e3779b1U + static_cast<uint32_t>(b) * 0x85ebca77U +
                  static_cast<uint32_t>(seed) * 0xc2b2ae3dU;
  for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 15U) * 0x2c1b3c6dU;
  return bits ^ bits >> 16U;
}

float blend(float a, float b, float share) { return a + (b - a) * share; }

int wrapped(int cell, int cells) { return (cell % cells + cells) % cells; }

uint8_t to_byte(float value) {
  return static_cast<uint8_t>(std::lround(std::clamp(value, 0.0F, 1.0F) * 255));
}

}  // namespace

Rgb rgb(uint32_t hex) {
  const auto channel = [&](uint32_t shift) {
    return static_cast<float>(hex >> shift & 255U) / 255;
  };
  return {channel(16), channel(8), channel(0)};
}

Rgb mix(Rgb a, Rgb b, float share) {
  return {blend(a.r, b.r, share), blend(a.g, b.g, share), blend(a.b, b.b, share)};
}

Rgb gradient(std::initializer_list<Stop> stops, float at) {
  Stop before = *stops.begin();
  if (at <= before.at) return rgb(before.hex);
  for (const Stop& stop : stops) {
    if (at <= stop.at) {
      return mix(rgb(before.hex), rgb(stop.hex), (at - before.at) / (stop.at - before.at));
    }
    before = stop;
  }
  return rgb(before.hex);
}

float chance(int a, int b, int seed) {
  return static_cast<float>(scramble(a, b, seed) >> 8U) / (1U << 24U);
}

float noise(float u, float v, int cells_u, int cells_v, int seed) {
  const float x = u * static_cast<float>(cells_u);
  const float y = v * static_cast<float>(cells_v);
  const float left = std::floor(x);
  const float top = std::floor(y);
  const int column = wrapped(static_cast<int>(left), cells_u);
  const int row = wrapped(static_cast<int>(top), cells_v);
  const auto slope = [&](int right, int down) {
    const uint32_t bits = scramble(column + right == cells_u ? 0 : column + right,
                                   row + down == cells_v ? 0 : row + down, seed);
    return (static_cast<float>(bits & 255U) / 127.5F - 1) * (x - left - static_cast<float>(right)) +
           (static_cast<float>(bits >> 24U) / 127.5F - 1) * (y - top - static_cast<float>(down));
  };
  const float across = ease(0, 1, x - left);
  return 2 * blend(blend(slope(0, 0), slope(1, 0), across), blend(slope(0, 1), slope(1, 1), across),
                   ease(0, 1, y - top));
}

float fractal_noise(float u, float v, int cells_u, int cells_v, int octaves, int seed) {
  float sum = 0;
  float weight = 0.7F;
  for (int octave = 0; octave < octaves; ++octave) {
    // Noise is 0 on its lattice, so each octave's lattice is shifted.
    const float shift = 0.137F * static_cast<float>(octave);
    sum +=
        weight * noise(u + shift, v + shift, cells_u << octave, cells_v << octave, seed + octave);
    weight *= 0.6F;
  }
  return sum;
}

Image fill(uint32_t side, const std::function<Rgb(float u, float v)>& color_at) {
  Image image{side, side, std::vector<uint8_t>(size_t{side} * side * 4, 255)};
  const auto centre = [&](uint32_t pixel) {
    return (static_cast<float>(pixel) + 0.5F) / static_cast<float>(side);
  };
  for (uint32_t y = 0; y < side; ++y) {
    for (uint32_t x = 0; x < side; ++x) {
      const Rgb color = color_at(centre(x), centre(y));
      uint8_t* pixel = &image.pixels[(size_t{y} * side + x) * 4];
      pixel[0] = to_byte(color.r);
      pixel[1] = to_byte(color.g);
      pixel[2] = to_byte(color.b);
    }
  }
  return image;
}

}  // namespace chiaro::styles
