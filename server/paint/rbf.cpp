#include "server/paint/rbf.h"

#include <Eigen/LU>

#include "server/geometry/box.h"

namespace chiaro::paint {
namespace {

// `right` has a row for each point, then one for the constant, and perhaps three for x, y and z.
Eigen::VectorXd solve(std::span<const glm::dvec3> points, const Eigen::VectorXd& right) {
  // Picks one answer where points nearly coincide, or leave a slope undecided.
  constexpr double slack = 1e-9;
  const auto count = std::ssize(points);
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(right.size(), right.size());
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) system(j, i) = glm::distance(points[i], points[j]);
    system(i, i) = -slack;
    const glm::dvec4 powers(1, points[i]);
    for (int k = 0; count + k < right.size(); ++k) {
      system(i, count + k) = system(count + k, i) = powers[k];
    }
  }
  for (auto k = count + 1; k < right.size(); ++k) system(k, k) = 1e3 * slack;
  return system.partialPivLu().solve(right);
}

}  // namespace

Rbf::Rbf(std::span<const glm::dvec3> points, std::span<const double> values) {
  if (points.empty()) return;
  geometry::Box box;
  for (const glm::dvec3& point : points) box.add(point);
  centre_ = box.centre();
  scale_ = box.radius() > 0 ? 1 / box.radius() : 1;
  const int count = static_cast<int>(points.size());
  std::vector<glm::dvec3> scaled(count);
  Eigen::VectorXd right = Eigen::VectorXd::Zero(count + 4);
  for (int i = 0; i < count; ++i) {
    scaled[i] = (points[i] - centre_) * scale_;
    right[i] = values[i];
  }
  const Eigen::VectorXd weights = solve(scaled, right);
  columns_.resize(4 * points.size());
  for (int i = 0; i < count; ++i) {
    const glm::vec4 row(scaled[i], weights[i]);
    for (int k = 0; k < 4; ++k) columns_[k * count + i] = row[k];
  }
  for (int k = 0; k < 4; ++k) polynomial_[k] = static_cast<float>(weights[count + k]);
}

float Rbf::operator()(const glm::vec3& point) const {
  const glm::vec3 p((glm::dvec3(point) - centre_) * scale_);
  const Eigen::Map<const Eigen::ArrayX4f> table(columns_.data(), std::ssize(columns_) / 4, 4);
  const auto squares =
      (table.col(0) - p.x).square() + (table.col(1) - p.y).square() + (table.col(2) - p.z).square();
  return (squares.sqrt() * table.col(3)).sum() + glm::dot(polynomial_, glm::vec4(1, p));
}

std::vector<double> rbf_shares(std::span<const glm::dvec3> points, const glm::dvec3& at) {
  const auto count = std::ssize(points);
  Eigen::VectorXd right = Eigen::VectorXd::Ones(count + 1);
  for (int i = 0; i < count; ++i) right[i] = glm::distance(points[i], at);
  const Eigen::VectorXd shares = solve(points, right);
  return {shares.data(), shares.data() + count};
}

}  // namespace chiaro::paint
