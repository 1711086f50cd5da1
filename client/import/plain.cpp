#include "client/import/plain.h"

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/gtc/color_space.hpp>

namespace chiaro {

void set_positions(PlainPart& part, std::span<const glm::dvec3> points) {
  if (points.empty()) return;
  glm::dvec3 low = points[0];
  glm::dvec3 high = points[0];
  for (const glm::dvec3& point : points) {
    low = glm::min(low, point);
    high = glm::max(high, point);
  }
  constexpr double far = 100;
  if (glm::length(low) > far * glm::distance(low, high)) part.origin = (low + high) / 2.0;
  std::vector<float>& positions = part.geometry.stream(Stream::positions);
  positions.reserve(points.size() * 3);
  for (const glm::dvec3& point : points) push_vector(positions, point - part.origin);
}

glm::vec4 linear_color(const glm::dvec4& encoded) { return glm::convertSRGBToLinear(encoded); }

}  // namespace chiaro
