// What a pass looks through: a camera or a light, one tile of the frame, and one sample position.
#pragma once

#include <optional>

#include "proto/image/region.h"
#include "server/frame/blocks.h"

namespace chiaro::frame {

// A projection. Stored depth runs from 1 at `near` to 0 at `far`.
struct Lens {
  bool perspective = true;
  // Of the frame, at depth 1 if in perspective.
  double height = 1;
  glm::dvec2 shift{0};
  double near = 0;
  // May be infinite in perspective.
  double far = 0;
};

struct View {
  Lens lens;
  // A light's view is one square, whatever the tile and the sample.
  bool is_from_light = false;
  glm::mat4 camera_to_world{1};
  // In camera space, for a mirror's view. What is below it is not drawn.
  std::optional<glm::vec4> clip_plane;
  // The pixels outside it are empty, and its targets hold anything there.
  Region region;
  // A row for each of its draws.
  std::shared_ptr<const std::vector<PartRow>> parts;

  // Covers what geometry and filter passes read of a view, which leaves colours out.
  uint64_t key() const;
};

// The whole picture, of which tiles are parts.
struct Canvas {
  int width = 0;
  int height = 0;
  // Premultiplied linear, and straight sRGB.
  glm::vec4 background{0};
  glm::vec4 background_srgb{0};

  Region region() const { return {0, 0, width, height}; }
  // Device pixels for each reference pixel, which is 1/1080 of the height.
  double px() const { return height / 1080.0; }
};

struct Tile {
  // The pixels that it delivers.
  Region core;
  // The core with its guard band. Targets have this size.
  Region drawn;

  // The part of a region of the frame that lies in the tile, in the tile's own pixels.
  Region local(const Region& in_frame) const {
    const Region part = intersection(in_frame, drawn);
    return part.empty() ? part
                        : Region{part.x - drawn.x, part.y - drawn.y, part.width, part.height};
  }
};

// Splits the canvas evenly, and keeps the tiles that deliver some of `wanted`.
std::vector<Tile> tiles_over(const Canvas& canvas, const Region& wanted, int guard_band);

struct Sample {
  // From the pixel's centre.
  glm::dvec2 jitter{0};
  int index = 0;
  int count = 1;
};

// Points of a lattice, spread as evenly as it allows. A single sample is the centre.
Sample sample_of(int index, int count);

// Rows run down the picture, so that what is read back needs no flip.
FrameBlock frame_block(const Canvas& canvas, const View& view, const Tile& tile,
                       const Sample& sample);

}  // namespace chiaro::frame
