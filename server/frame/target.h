// The images that passes draw into and read.
#pragma once

#include <cstdint>

namespace chiaro::frame {

// Index into `PassList::targets`.
using TargetId = int;
inline constexpr TargetId no_target = -1;

enum class Format : int {
  rgba8,
  rgba16f,
  rgba32f,
  r32f,
  r8ui,
  rg32ui,
  rgba32ui,
  depth,
  depth_stencil,
  stencil,
};

// A target has the size of the tile being drawn, unless it says otherwise.
struct TargetSpec {
  Format format = Format::rgba32f;
  // A texel stands for 2^x_bits by 2^y_bits pixels.
  int x_bits = 0;
  int y_bits = 0;
  // If not 0, it is an array of `layers` squares of this side, whatever the tile.
  int side = 0;
  int layers = 0;
};

// A coarse grid over the tile, whose marked cells hold every pixel that a draw need touch.
struct Cells {
  // `no_target` stands for every pixel.
  TargetId marks = no_target;
  // A cell is 2^bits pixels wide.
  int bits = 0;
};

}  // namespace chiaro::frame
