// What the built-in images are painted with. Colours are sRGB values from 0 to 1.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>

#include "proto/base/ease.h"
#include "proto/image/image.h"

namespace chiaro::styles {

struct Rgb {
  float r = 0;
  float g = 0;
  float b = 0;
};

struct Stop {
  float at;
  uint32_t hex;
};

inline Rgb grey(float value) { return {value, value, value}; }
Rgb rgb(uint32_t hex);
Rgb mix(Rgb a, Rgb b, float share);
// Stops are in rising order.
Rgb gradient(std::initializer_list<Stop> stops, float at);

// From 0 to 1, and the same on every machine.
float chance(int a, int b, int seed);

// From about -1 to 1. Repeats when u or v grows by 1, after that many cells.
float noise(float u, float v, int cells_u, int cells_v, int seed);
float fractal_noise(float u, float v, int cells_u, int cells_v, int octaves, int seed);

// An opaque square. u runs to the right and v downward, each from 0 to 1.
Image fill(uint32_t side, const std::function<Rgb(float u, float v)>& color_at);

}  // namespace chiaro::styles
