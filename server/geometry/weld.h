#pragma once

#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "server/geometry/box.h"

namespace chiaro {

// Gathers the vertices that UV seams and creases have split.
struct Weld {
  // For each vertex, from 0 to `count`.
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

class DisjointSets {
 public:
  explicit DisjointSets(size_t count) : parent_(count) {
    std::iota(parent_.begin(), parent_.end(), 0U);
  }
  uint32_t find(uint32_t item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }
  void join(uint32_t a, uint32_t b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<uint32_t> parent_;
};

Weld unwelded(size_t vertex_count);
Weld weld_by_position(const std::vector<glm::vec3>& positions, const Box& bounds);
// Keeps together only the vertices whose normals agree.
Weld split_at_creases(const Weld& weld, const std::vector<glm::vec3>& normals);

// Whether every piece of the surface is closed and faces outward.
bool encloses(const std::vector<glm::vec3>& positions, const std::vector<glm::uvec3>& triangles,
              const Weld& weld);

}  // namespace chiaro
