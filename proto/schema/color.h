#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "chiaro/v1/values.pb.h"
#include "proto/base/srgb.h"

namespace chiaro {

namespace pb = v1;

enum class ColorSpace { srgb, linear };
using Rgba = std::array<double, 4>;

// "#rgb", "#rgba", "#rrggbb", "#rrggbbaa", "color(srgb r g b / a)" or "color(srgb-linear r g b /
// a)".
std::optional<pb::Color> parse_color(std::string_view text);
// Text that parses back to the same values.
std::string format_color(const pb::Color& color);

pb::Color make_color(const Rgba& channels, ColorSpace space);
Rgba channels_of(const pb::Color& color, ColorSpace space);

}  // namespace chiaro
