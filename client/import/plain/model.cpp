#include "client/import/plain/model.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/glm.hpp>

namespace chiaro::importer {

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

void set_file_indices(Geometry& geometry, std::span<const uint32_t> indices) {
  constexpr uint32_t exact_in_a_float = 1 << 24;
  if (indices.empty() || std::ranges::max(indices) > exact_in_a_float) return;
  geometry.streams[{Stream::attribute, 0, "file_index"}].assign(indices.begin(), indices.end());
}

}  // namespace chiaro::importer
