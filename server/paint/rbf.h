// Interpolation between scattered points by f(p) = sum of w |p - point|, plus a polynomial.
#pragma once

#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <span>
#include <vector>

namespace chiaro::paint {

// With a linear polynomial. The points differ, and may all lie in a plane or on a line.
class Rbf {
 public:
  Rbf(std::span<const glm::dvec3> points, std::span<const double> values);

  float operator()(const glm::vec3& point) const;

 private:
  glm::dvec3 centre_{0};
  double scale_ = 1;
  // Every x, every y, every z, then every weight.
  std::vector<float> columns_;
  glm::vec4 polynomial_{0};
};

// With a constant: each point's share in the value at `at`. The shares add up to 1.
std::vector<double> rbf_shares(std::span<const glm::dvec3> points, const glm::dvec3& at);

}  // namespace chiaro::paint
