#include "client/import/model/transform.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro::importer {
namespace {

// Turns pairs of columns until all are perpendicular (one-sided Jacobi), and returns the rotation
// that this multiplied `axes` by. Skew below `tolerance` is rounding, and is left.
glm::dmat3 orthogonalize(glm::dmat3& axes, double tolerance) {
  glm::dmat3 turned(1);
  constexpr int steps = 36;
  for (int step = 0; step < steps; ++step) {
    const int a = step % 3;
    const int b = (step + 1) % 3;
    const double skew = glm::dot(axes[a], axes[b]);
    if (std::abs(skew) <= tolerance * glm::length(axes[a]) * glm::length(axes[b])) continue;
    const double angle =
        std::atan(2 * skew / (glm::dot(axes[a], axes[a]) - glm::dot(axes[b], axes[b]))) / 2;
    glm::dmat3 turn(1);
    turn[a][a] = turn[b][b] = std::cos(angle);
    turn[a][b] = std::sin(angle);
    turn[b][a] = -std::sin(angle);
    axes = axes * turn;
    turned = turned * turn;
  }
  return turned;
}

// Splits perpendicular axes, any of which may be zero, into a rotation and a scale. In a mirroring,
// the shortest axis gets the negative scale.
void split_axes(const glm::dmat3& axes, Transform& transform) {
  std::array order{2, 1, 0};
  std::ranges::stable_sort(order, std::greater(), [&](int i) {
    // Lengths compare by powers of two, so that rounding cannot order equal axes. Among equals, a
    // flipped axis goes last and takes the mirroring.
    return std::pair(std::round(std::log2(glm::length(axes[i]))), axes[i][i] > 0);
  });
  const auto [a, b, c] = order;
  if (glm::length(axes[a]) == 0) {
    transform.scale = glm::dvec3(0);
    return;
  }
  glm::dmat3 frame;
  frame[a] = glm::normalize(axes[a]);
  glm::dvec3 second = axes[b];
  if (glm::length(second) <= 1e-12 * glm::length(axes[a])) {
    second = std::abs(frame[a].x) < 0.5 ? glm::dvec3(1, 0, 0) : glm::dvec3(0, 1, 0);
  }
  frame[b] = glm::normalize(second - frame[a] * glm::dot(second, frame[a]));
  frame[c] = glm::cross(frame[(c + 1) % 3], frame[(c + 2) % 3]);
  transform.rotation = glm::normalize(glm::quat_cast(frame));
  for (int i = 0; i < 3; ++i) transform.scale[i] = glm::dot(frame[i], axes[i]);
}

}  // namespace

glm::dmat4 Transform::matrix() const {
  glm::dmat4 result = glm::mat4_cast(rotation);
  for (int i = 0; i < 3; ++i) result[i] *= scale[i];
  result[3] = glm::dvec4(translation, 1);
  return result;
}

Decomposed decompose(const glm::dmat4& matrix) {
  for (int i = 0; i < 16; ++i) {
    if (std::abs(matrix[i / 4][i % 4]) <= limits::magnitude) continue;
    reject("a node's matrix holds NaN or a huge number");
  }
  Decomposed parts{{.translation = matrix[3]}};
  glm::dmat3 axes(matrix);
  constexpr double rounding = 1e-4;
  if (glm::dmat3 trial = axes; orthogonalize(trial, rounding) != glm::dmat3(1)) {
    parts.inner = glm::quat_cast(glm::transpose(orthogonalize(axes, 1e-14)));
  }
  split_axes(axes, parts.outer);
  return parts;
}

}  // namespace chiaro::importer
