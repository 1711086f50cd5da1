// Interpolation between scattered points by f(p) = sum of w |p - point|, plus a polynomial.
#pragma once

#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <span>
#include <vector>

namespace chiaro::paint {

// An RBF with a linear polynomial. The points are distinct, but may be coplanar or collinear.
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

// Each point's weight at `at`, for an RBF with a constant polynomial. The weights add up to 1.
std::vector<double> rbf_shares(std::span<const glm::dvec3> points, const glm::dvec3& at);

}  // namespace chiaro::paint
