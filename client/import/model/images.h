// Checks textures, and decodes those that the daemon does not take as they are.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace chiaro::importer {

struct Pixels {
  uint32_t width = 0;
  uint32_t height = 0;
  // 8 bits a channel, top row first.
  std::string rgba;
};

// Whether the daemon takes these bytes as they are. Throws for a PNG or JPEG file that is damaged,
// cut short or too large.
bool is_png_or_jpeg(std::string_view bytes);

// Reads PNG, JPEG, TGA, BMP, GIF, PSD and PNM.
Pixels decode_pixels(std::string_view bytes);

// The colour image with its alpha taken from `mask`: the mask's alpha if it has any, or its grey.
Pixels with_alpha(const Pixels& color, const Pixels& mask);

// Makes the image opaque. False if it already was.
bool drop_alpha(Pixels& pixels);

// Whether it is a tangent-space normal map rather than a height map; files call both "bump".
bool looks_like_normal_map(const Pixels& pixels);

}  // namespace chiaro::importer
