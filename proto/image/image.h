#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro {

// 8-bit sRGB with straight alpha, four bytes a pixel, top row first.
struct Image {
  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint8_t> pixels;
};

// A decoded image that a scene refers to.
struct ImageAsset {
  // "sha256:HEX" or "builtin:NAME".
  std::string reference;
  Image image;
  // Every pixel's alpha is 255.
  bool opaque = true;
};

// Whether the bytes start like a PNG or JPEG file.
bool is_image_file(std::string_view bytes);

// Refuses damaged files, and sides past `limits::image_side` before decoding anything.
Image decode_image(std::string_view bytes);

}  // namespace chiaro
