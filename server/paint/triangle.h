#pragma once

#include <vector>

#include "server/geometry/box.h"

namespace chiaro::paint {

// A point's place in it is how far the point lies toward its second and third corner.
struct Triangle {
  Triangle(const std::vector<glm::vec3>& positions, const glm::uvec3& corners,
           const glm::dmat4& matrix) {
    const glm::dvec3 a = geometry::transform_point(matrix, positions[corners.x]);
    const glm::dvec3 ab = geometry::transform_point(matrix, positions[corners.y]) - a;
    const glm::dvec3 ac = geometry::transform_point(matrix, positions[corners.z]) - a;
    const glm::dvec3 across = glm::cross(ab, ac);
    const double area = glm::length(across);
    origin = a;
    sides = {ab, ac};
    if (!(area > 1e-36)) return;
    normal = across / area;
    duals = {glm::cross(ac, across) / (area * area), glm::cross(across, ab) / (area * area)};
  }

  glm::vec3 origin{0};
  glm::mat2x3 sides{0};
  // These vectors are zero for a degenerate triangle.
  glm::mat2x3 duals{0};
  glm::vec3 normal{0};

  glm::vec3 point_at(glm::vec2 place) const { return origin + sides * place; }
  glm::vec2 place_of(const glm::vec3& point) const { return (point - origin) * duals; }
  float longest_side() const {
    return std::max(
        {glm::length(sides[0]), glm::length(sides[1]), glm::distance(sides[0], sides[1])});
  }
};

}  // namespace chiaro::paint
