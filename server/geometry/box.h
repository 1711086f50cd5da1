#pragma once

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/mat4x4.hpp>

namespace chiaro {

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
  Box transformed(const glm::dmat4& matrix) const {
    Box result;
    for (int i = 0; i < 8 && !empty(); ++i) result.add(transform_point(matrix, corner(i)));
    return result;
  }
};

}  // namespace chiaro
