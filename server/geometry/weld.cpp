#include "server/geometry/weld.h"

#include <bit>
#include <numeric>

namespace chiaro::geometry {
namespace {

// SplitMix64's finaliser.
uint64_t scrambled(uint64_t value) {
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9U;
  value = (value ^ (value >> 27)) * 0x94d049bb133111ebU;
  return value ^ (value >> 31);
}

template <typename KeyOf>
Weld weld_by_key(size_t vertex_count, KeyOf key_of) {
  constexpr uint32_t vacant = UINT32_MAX;
  std::vector<uint32_t> table(std::bit_ceil(vertex_count * 2), vacant);
  std::vector<uint64_t> keys;
  Weld weld{std::vector<uint32_t>(vertex_count)};
  for (size_t vertex = 0; vertex < vertex_count; ++vertex) {
    const uint64_t key = key_of(vertex);
    size_t slot = scrambled(key) & (table.size() - 1);
    while (table[slot] != vacant && keys[table[slot]] != key)
      slot = (slot + 1) & (table.size() - 1);
    if (table[slot] == vacant) {
      table[slot] = keys.size();
      keys.push_back(key);
    }
    weld.point_of[vertex] = table[slot];
  }
  weld.count = keys.size();
  return weld;
}

}  // namespace

Weld unwelded(size_t vertex_count) {
  Weld weld{std::vector<uint32_t>(vertex_count), vertex_count};
  std::iota(weld.point_of.begin(), weld.point_of.end(), 0U);
  return weld;
}

Weld weld_by_position(const std::vector<glm::vec3>& positions, const Box& bounds) {
  // A fine grid, so that a seam whose sides differ by rounding still closes.
  constexpr double cells = 1 << 20;
  const double scale = cells / std::max(bounds.longest_side(), 1e-30);
  return weld_by_key(positions.size(), [&](size_t vertex) {
    const glm::dvec3 offset = (glm::dvec3(positions[vertex]) - bounds.min) * scale + 0.37;
    const glm::vec<3, uint64_t> cell(glm::clamp(offset, 0.0, cells + 1));
    return cell.x << 42 | cell.y << 21 | cell.z;
  });
}

Weld split_at_creases(const Weld& weld, const std::vector<glm::vec3>& normals) {
  return weld_by_key(normals.size(), [&](size_t vertex) {
    const glm::vec<3, uint64_t> cell(normals[vertex] * 100.0F + 128.37F);
    return uint64_t{weld.point_of[vertex]} << 24 | cell.x << 16 | cell.y << 8 | cell.z;
  });
}

bool encloses(const std::vector<glm::vec3>& positions, const std::vector<glm::uvec3>& triangles,
              const Weld& weld) {
  // On a closed surface each edge runs once in each direction, so a signed sum of hashes cancels.
  uint64_t balance = 0;
  DisjointSets pieces(weld.count);
  for (const glm::uvec3& triangle : triangles) {
    const glm::uvec3 points = weld.points(triangle);
    for (int i = 0; i < 3; ++i) {
      const uint64_t from = points[i];
      const uint64_t to = points[(i + 1) % 3];
      balance += scrambled(from << 32 | to) - scrambled(to << 32 | from);
    }
    pieces.join(points.x, points.y);
    pieces.join(points.x, points.z);
  }
  if (balance != 0) return false;
  std::vector<double> volumes(weld.count);
  const glm::dvec3 origin = positions[triangles[0].x];
  for (const glm::uvec3& triangle : triangles) {
    const Corners p = corners_of(positions, triangle);
    volumes[pieces.find(weld.point_of[triangle.x])] +=
        glm::dot(p[0] - origin, glm::cross(p[1] - origin, p[2] - origin));
  }
  return std::ranges::all_of(volumes, [](double volume) { return volume >= 0; });
}

}  // namespace chiaro::geometry
