// The built-in images. Scenes name them rather than copy them, so their looks must hold.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "server/styles/builtin.h"
#include "server/styles/procedural.h"

namespace chiaro::styles {
namespace {

constexpr float pi = std::numbers::pi_v<float>;

Rgb checker(float u, float v) {
  return grey((static_cast<int>(u * 8) + static_cast<int>(v * 8)) % 2 == 0 ? 1 : 0);
}

Rgb dots(float u, float v) {
  return grey(0.5F + 0.25F * (std::cos(16 * pi * (u + v)) + std::cos(16 * pi * (u - v))));
}

Rgb grain(float u, float v) { return grey(0.5F + 0.5F * fractal_noise(u, v, 64, 80, 3, 10)); }

Rgb paper(float u, float v) {
  const float tooth = fractal_noise(u, v, 70, 70, 2, 20);
  const float fibres = noise(u + v, v, 14, 170, 23) + noise(u, u + v, 150, 12, 24);
  return grey(0.965F + 0.022F * tooth + 0.008F * fibres + 0.012F * noise(u, v, 6, 6, 25));
}

Rgb wash(float u, float v) {
  const float flow_u = u + 0.04F * noise(u, v, 5, 5, 30);
  const float flow_v = v + 0.04F * noise(u, v, 5, 5, 31);
  return grey(0.5F + 0.5F * fractal_noise(flow_u, flow_v, 5, 5, 6, 32));
}

// Rows of pen strokes, each darkest along its spine and toward its middle.
Rgb hatch(float u, float v) {
  constexpr int rows = 48;
  constexpr int strokes_in_row = 3;
  const float y = v * rows + 0.35F * noise(u, v, 3, 6, 40);
  float value = 1;
  for (int near = -1; near <= 1; ++near) {
    const int row = static_cast<int>(std::floor(y)) + near;
    const int line = (row + rows) % rows;
    const float x = (u + chance(line, 0, 41)) * strokes_in_row;
    const int stroke = static_cast<int>(x) % strokes_in_row;
    const float along = 2 * (x - std::floor(x)) - 1;
    const float spine = static_cast<float>(row) + 0.5F + 0.2F * (chance(line, stroke, 42) - 0.5F) +
                        0.3F * along * (chance(line, stroke, 43) - 0.5F);
    const float lift = 0.14F * chance(line, stroke, 44) + 0.3F * std::pow(along * along, 3.0F);
    value = std::min(value, lift + (1 - lift) * 1.9F * std::abs(y - spine));
  }
  return grey(value + 0.05F * noise(u, v, 96, 96, 45));
}

// Overlapping dabs of random greys, each streaked by its bristles.
Rgb brush(float u, float v) {
  constexpr int columns = 7;
  constexpr int rows = 30;
  const float x = u * columns;
  const float y = v * rows + 0.5F * noise(u, v, 4, 4, 50);
  const float bristles = noise(u, y / rows, 10, 190, 51);
  float value = 0.5F;
  float top = 0;
  for (int row = static_cast<int>(std::floor(y)) - 2; row <= static_cast<int>(y) + 2; ++row) {
    for (int column = static_cast<int>(x) - 1; column <= static_cast<int>(x) + 1; ++column) {
      const auto trait = [&](int seed) {
        return chance((column + columns) % columns, (row + rows) % rows, seed);
      };
      const float along = x - static_cast<float>(column) - trait(52);
      const float across =
          y - static_cast<float>(row) - trait(53) - 1.6F * along * (trait(54) - 0.5F);
      const float outside =
          std::pow(along * along, 2.0F) * 1.6F + across * across * 1.3F + 0.25F * bristles;
      if (outside > 1 || trait(55) < top) continue;
      top = trait(55);
      value = 0.15F + 0.7F * trait(56) + 0.1F * along;
    }
  }
  return grey(value + 0.13F * bristles);
}

// A direction in a lit sphere's image, with the light along z.
struct Bearing {
  float degrees;
  float x;
  float y;
  float z;
};

Bearing bearing(float u, float v) {
  const float x = 2 * u - 1;
  const float y = 1 - 2 * v;
  const float radius = std::hypot(x, y);
  const float angle = pi * std::min(radius, 1.0F);
  return {angle * 180 / pi, x / radius * std::sin(angle), y / radius * std::sin(angle),
          std::cos(angle)};
}

Rgb gouache_sphere(float u, float v) {
  const Bearing to = bearing(u, v);
  const float wobble = 5 * noise(to.x * 0.25F, to.y * 0.25F, 9, 9, 60);
  // Part of the way to separate mixes of paint.
  const float steps = (to.degrees + wobble) / 13;
  const float mixed = 13 * (std::floor(steps) + ease(0.25F, 0.75F, steps - std::floor(steps)));
  return gradient({{0, 0xffffff},
                   {22, 0xfffbe8},
                   {40, 0xfde8cc},
                   {54, 0xeec0a8},
                   {67, 0xcc8c94},
                   {80, 0x86629a},
                   {93, 0x4a4888},
                   {110, 0x3c5c9c},
                   {135, 0x4c98c0},
                   {170, 0x88d4e0}},
                  mixed);
}

// A sky, a dark horizon and warm ground, level when the light is at the upper left.
Rgb chrome_sphere(float u, float v) {
  const Bearing to = bearing(u, v);
  const float hills = 0.05F * noise(to.x * 0.25F, to.z * 0.25F, 8, 8, 70);
  const float height = 0.185F * to.x + 0.778F * to.y + 0.6F * to.z + hills;
  const Rgb land = gradient({{-1, 0xf2d9b4},
                             {-0.8F, 0xb98a62},
                             {-0.55F, 0x54393a},
                             {-0.3F, 0x15131f},
                             {-0.24F, 0x1d2033},
                             {-0.19F, 0xfff7ea},
                             {0.05F, 0xc9dcec},
                             {0.45F, 0x6c9bcd},
                             {0.8F, 0x2f5391},
                             {1, 0x1d2f60}},
                            height);
  return mix(land, grey(1), 0.5F * ease(48, 10, to.degrees) + 0.5F * ease(21, 16, to.degrees));
}

// Light runs to the right, and signed relief upward from hollows to ridges.
Rgb toon_map(float u, float v) {
  const float relief = 1 - 2 * v;
  const float light = u + 0.1F * relief;
  Rgb color = mix(rgb(0x5c5c9c), rgb(0x9c98c4), ease(0.55F, 0.56F, light));
  color = mix(color, rgb(0xdad6dc), ease(0.74F, 0.75F, light));
  color = mix(color, rgb(0xfaf4ea), ease(0.92F, 0.93F, light));
  color = mix(color, mix(rgb(0xa5c4ec), grey(1), ease(0.4F, 0.7F, u)), ease(0.45F, 0.6F, relief));
  return mix(color, mix(rgb(0x2a2048), rgb(0x6c5680), u * u), ease(-0.25F, -0.5F, relief));
}

// Black on ridges, grey in hollows and white where the surface is flat.
Rgb relief_map(float u, float v) {
  const float larger = 2 * u - 1;
  const float smaller = 1 - 2 * v;
  const float ink = std::lerp(0.55F, 0.0F, ease(-0.15F, 0.15F, larger + smaller));
  return grey(std::lerp(1.0F, ink, ease(0.2F, 0.8F, std::hypot(larger, smaller))));
}

struct Recipe {
  std::string_view name;
  uint32_t side;
  Rgb (*color_at)(float u, float v);
};

constexpr std::array recipes{
    Recipe{"brush", 512, brush},
    Recipe{"checker", 512, checker},
    Recipe{"chrome-sphere", 512, chrome_sphere},
    Recipe{"dots", 256, dots},
    Recipe{"gouache-sphere", 512, gouache_sphere},
    Recipe{"grain", 512, grain},
    Recipe{"hatch", 768, hatch},
    Recipe{"paper", 512, paper},
    Recipe{"relief-map", 256, relief_map},
    Recipe{"toon-map", 512, toon_map},
    Recipe{"wash", 512, wash},
};

}  // namespace

std::vector<std::string> builtin_image_names() {
  std::vector<std::string> names;
  names.reserve(recipes.size());
  for (const Recipe& recipe : recipes) names.emplace_back(recipe.name);
  return names;
}

Image draw_builtin_image(std::string_view name) {
  for (const Recipe& recipe : recipes) {
    if (recipe.name == name) return fill(recipe.side, recipe.color_at);
  }
  reject("no built-in image is named {}{}", in_quotes(name),
         suggestion(name, builtin_image_names()));
}

}  // namespace chiaro::styles
