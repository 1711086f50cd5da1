#include "client/import/mesh/polygon.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <numeric>

namespace chiaro::importer {

void triangulate(std::span<const uint32_t> corners, std::span<const glm::dvec3> points,
                 std::vector<uint32_t>& indices) {
  const size_t count = corners.size();
  const auto emit = [&](size_t a, size_t b, size_t c) {
    indices.insert(indices.end(), {corners[a], corners[b], corners[c]});
  };
  if (count < 3) return;
  if (count == 3) return emit(0, 1, 2);

  glm::dvec3 normal(0);
  for (size_t i = 2; i < count; ++i) {
    normal += glm::cross(points[i - 1] - points[0], points[i] - points[0]);
  }
  const auto turn = [&](size_t a, size_t b, size_t c) {
    return glm::dot(normal, glm::cross(points[b] - points[a], points[c] - points[a]));
  };
  bool fan_fits = true;
  for (size_t i = 2; i < count; ++i) fan_fits = fan_fits && turn(0, i - 1, i) > 0;
  if (fan_fits) {
    for (size_t i = 2; i < count; ++i) emit(0, i - 1, i);
    return;
  }

  std::vector<size_t> ring(count);
  std::iota(ring.begin(), ring.end(), 0);
  const auto is_ear = [&](size_t a, size_t b, size_t c) {
    return turn(a, b, c) > 0 && std::ranges::none_of(ring, [&](size_t other) {
             // A polygon with a hole visits some points twice.
             const glm::dvec3& point = points[other];
             return point != points[a] && point != points[b] && point != points[c] &&
                    turn(a, b, other) >= 0 && turn(b, c, other) >= 0 && turn(c, a, other) >= 0;
           });
  };
  for (size_t at = 1, misses = 0; ring.size() > 3 && misses < ring.size(); at %= ring.size()) {
    const size_t before = ring[(at + ring.size() - 1) % ring.size()];
    const size_t after = ring[(at + 1) % ring.size()];
    if (is_ear(before, ring[at], after)) {
      emit(before, ring[at], after);
      ring.erase(ring.begin() + static_cast<ptrdiff_t>(at));
      misses = 0;
    } else {
      ++at;
      ++misses;
    }
  }
  // The last triangle, or what is left of a polygon that crosses itself.
  for (size_t i = 2; i < ring.size(); ++i) emit(ring[0], ring[i - 1], ring[i]);
}

}  // namespace chiaro::importer
