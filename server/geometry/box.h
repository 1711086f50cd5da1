// Bounding boxes, and the vector helpers that GLM lacks.
#pragma once

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>
#include <glm/matrix.hpp>
#include <glm/vector_relational.hpp>

namespace chiaro::geometry {

// The unit vector, or `fallback` for one that has no direction.
template <typename Vector>
Vector unit_or(const Vector& vector, const Vector& fallback) {
  const double length = glm::length(glm::dvec3(vector));
  return length > 0 && std::isfinite(length) ? Vector(glm::dvec3(vector) / length) : fallback;
}

// Some unit vector at right angles to a unit vector.
inline glm::dvec3 perpendicular(const glm::dvec3& vector) {
  return glm::normalize(
      glm::cross(vector, std::abs(vector.y) < 0.9 ? glm::dvec3(0, 1, 0) : glm::dvec3(0, 0, 1)));
}

inline glm::dvec3 transform_point(const glm::dmat4& matrix, const glm::dvec3& point) {
  return matrix * glm::dvec4(point, 1);
}

// Takes normals through a matrix, up to their length. Unlike the inverse transpose it also exists
// when the matrix flattens an axis.
inline glm::dmat3 normal_matrix(const glm::dmat3& matrix) {
  const glm::dmat3 cofactors(glm::cross(matrix[1], matrix[2]), glm::cross(matrix[2], matrix[0]),
                             glm::cross(matrix[0], matrix[1]));
  const double size =
      std::max({glm::length(cofactors[0]), glm::length(cofactors[1]), glm::length(cofactors[2])});
  if (size == 0) return glm::dmat3(1);
  return cofactors * ((glm::determinant(matrix) < 0 ? -1 : 1) / size);
}

// From a list of three numbers, such as a repeated field; `fallback` for any other length.
template <typename Numbers>
glm::dvec3 to_vec3(const Numbers& numbers, const glm::dvec3& fallback = glm::dvec3(0)) {
  return numbers.size() == 3 ? glm::dvec3(numbers[0], numbers[1], numbers[2]) : fallback;
}

// Axis-aligned bounds.
struct Box {
  glm::dvec3 min{HUGE_VAL};
  glm::dvec3 max{-HUGE_VAL};

  bool empty() const { return min.x > max.x; }
  glm::dvec3 centre() const { return empty() ? glm::dvec3(0) : (min + max) / 2.0; }
  glm::dvec3 size() const { return empty() ? glm::dvec3(0) : max - min; }
  double radius() const { return glm::length(size()) / 2; }
  double longest_side() const { return std::max({size().x, size().y, size().z}); }
  glm::dvec3 corner(int index) const {
    return glm::mix(min, max, glm::bvec3(index & 1, index & 2, index & 4));
  }

  void add(const glm::dvec3& point) {
    min = glm::min(min, point);
    max = glm::max(max, point);
  }
  void add(const Box& other) {
    min = glm::min(min, other.min);
    max = glm::max(max, other.max);
  }
  bool contains(const Box& other) const {
    return glm::all(glm::lessThanEqual(min, other.min)) &&
           glm::all(glm::greaterThanEqual(max, other.max));
  }
  // The bounds of the eight corners. Each axis adds its own least and greatest to them.
  Box transformed(const glm::dmat4& matrix) const {
    if (empty()) return {};
    const auto along = [&](int axis) {
      const glm::dvec3 low = glm::dvec3(matrix[axis]) * min[axis];
      const glm::dvec3 high = glm::dvec3(matrix[axis]) * max[axis];
      return Box{glm::min(low, high), glm::max(low, high)};
    };
    const Box x = along(0);
    const Box y = along(1);
    const Box z = along(2);
    const glm::dvec3 move(matrix[3]);
    return {(x.min + y.min) + (z.min + move), (x.max + y.max) + (z.max + move)};
  }
};

}  // namespace chiaro::geometry
