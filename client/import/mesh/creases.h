// Tells the edges that a modeller meant to be sharp from those of a coarse or noisy smooth surface.
#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <limits>
#include <span>
#include <vector>

#include "proto/base/disjoint_sets.h"

namespace chiaro::importer {

inline constexpr uint32_t no_corner = std::numeric_limits<uint32_t>::max();

// A corner is a position in the index list. It also stands for the half-edge from there to the next
// corner.
inline uint32_t next_corner(uint32_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }
inline uint32_t previous_corner(uint32_t corner) {
  return corner % 3 == 0 ? corner + 2 : corner - 1;
}

struct WeldedSurface {
  std::span<const float> positions;
  // Per corner, the first vertex at its position.
  std::vector<uint32_t> points;
  // Per triangle: unit length, or zero if it has no area.
  std::vector<glm::vec3> normals;
};

// For each half-edge, its twin in the adjacent triangle; `no_corner` on creases and borders.
std::vector<uint32_t> smooth_neighbours(const WeldedSurface& surface);

}  // namespace chiaro::importer
