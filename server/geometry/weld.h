#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "proto/base/disjoint_sets.h"
#include "server/geometry/box.h"

namespace chiaro::geometry {

// Gathers the vertices that UV seams and creases have split.
struct Weld {
  // The welded point of each vertex, from 0 to `count`.
  std::vector<uint32_t> point_of;
  size_t count = 0;

  glm::uvec3 points(const glm::uvec3& triangle) const {
    return {point_of[triangle.x], point_of[triangle.y], point_of[triangle.z]};
  }
};

using Corners = std::array<glm::dvec3, 3>;

inline Corners corners_of(const std::vector<glm::vec3>& values, const glm::uvec3& triangle) {
  return {values[triangle.x], values[triangle.y], values[triangle.z]};
}

Weld unwelded(size_t vertex_count);
Weld weld_by_position(const std::vector<glm::vec3>& positions, const Box& bounds);
// Keeps together only the vertices whose normals agree.
Weld split_at_creases(const Weld& weld, const std::vector<glm::vec3>& normals);

// Whether every piece of the surface is closed and faces outward.
bool encloses(const std::vector<glm::vec3>& positions, const std::vector<glm::uvec3>& triangles,
              const Weld& weld);

}  // namespace chiaro::geometry
