#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "proto/image/region.h"

namespace chiaro::codec {

enum class PixelFormat { srgb8, linear_float };

// A rendered frame. Rows run from the top.
struct Picture {
  // One value for every pixel of the frame, named as in an EXR file.
  struct Channel {
    std::string name;
    std::vector<float> values;
    // The channel needs 32-bit floats, as depth and ids do.
    bool needs_full_float = false;
  };

  int width = 0;
  int height = 0;

  // For `srgb8`: straight RGBA of `region`, which may be empty. Every other pixel is `fill`.
  Region region;
  std::vector<uint8_t> pixels;
  std::array<uint8_t, 4> fill{};

  // For `linear_float`: premultiplied "R", "G", "B" and "A", then the passes.
  std::vector<Channel> channels;
  // Text for an EXR file's header, such as which id stands for which object.
  std::map<std::string, std::string> attributes;
};

}  // namespace chiaro::codec
