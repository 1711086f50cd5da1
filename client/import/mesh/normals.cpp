#include "client/import/mesh/normals.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/geometric.hpp>
#include <unordered_map>

#include "client/import/mesh/creases.h"

namespace chiaro::importer {
namespace {

glm::vec3 unit_or_zero(const glm::dvec3& vector) {
  const double length = glm::length(vector);
  return length > 0 ? vector / length : vector;
}

void store(std::vector<float>& numbers, size_t index, const glm::vec3& vector) {
  for (int i = 0; i < 3; ++i) numbers[index * 3 + i] = vector[i];
}

// In doubles, since products of tiny or huge coordinates leave a float's range.
std::array<glm::dvec3, 2> edges_from(std::span<const float> positions,
                                     std::span<const uint32_t> indices, uint32_t corner) {
  const glm::dvec3 apex = vec3_at(positions, indices[corner]);
  return {glm::dvec3(vec3_at(positions, indices[next_corner(corner)])) - apex,
          glm::dvec3(vec3_at(positions, indices[previous_corner(corner)])) - apex};
}

// Weighing by angle makes the mean depend little on how faces were cut into triangles. The root
// of the area keeps a scan's small folded triangles from leaving dents.
glm::vec3 weighted_normal(std::span<const float> positions, std::span<const uint32_t> indices,
                          uint32_t corner) {
  const auto [a, b] = edges_from(positions, indices, corner);
  const glm::dvec3 normal = glm::cross(a, b);
  const double sine = glm::length(normal);
  return sine > 0 ? normal * (std::atan2(sine, glm::dot(a, b)) / std::sqrt(sine)) : normal;
}

// For each vertex, the first one at the same position. Positions are snapped to a float's precision
// at the largest coordinate, so that rounding, as in sin(2 pi), opens no seam.
std::vector<uint32_t> first_at_position(const std::vector<float>& positions) {
  float largest = 0;
  for (const float number : positions) largest = std::max(largest, std::abs(number));
  int exponent = 0;
  std::frexp(largest, &exponent);
  const double steps = std::ldexp(1.0, std::numeric_limits<float>::digits - exponent);
  Geometry snapped;
  std::vector<float>& numbers = snapped.stream(Stream::positions) = positions;
  for (float& number : numbers) number = static_cast<float>(std::rint(number * steps));
  const std::array<StreamId, 1> by_position{{{Stream::positions}}};
  return first_equal_vertices(snapped, by_position);
}

// Corners that share a point and are connected around it without crossing a crease.
DisjointSets smooth_fans(const Geometry& geometry) {
  const std::vector<uint32_t> firsts = first_at_position(geometry.streams.at({Stream::positions}));
  WeldedSurface surface{geometry.streams.at({Stream::positions}), geometry.indices};
  for (uint32_t& point : surface.points) point = firsts[point];
  for (uint32_t corner = 0; corner < surface.points.size(); corner += 3) {
    const auto [a, b] = edges_from(surface.positions, surface.points, corner);
    surface.normals.push_back(unit_or_zero(glm::cross(a, b)));
  }
  const std::vector<uint32_t> twins = smooth_neighbours(surface);
  DisjointSets fans(twins.size());
  for (uint32_t edge = 0; edge < twins.size(); ++edge) {
    if (twins[edge] != no_corner) fans.join(edge, next_corner(twins[edge]));
  }
  return fans;
}

void generate_missing(Geometry& geometry) {
  DisjointSets fans = smooth_fans(geometry);
  std::vector<glm::vec3> sums(geometry.indices.size());
  const std::span<const float> positions = geometry.stream(Stream::positions);
  for (uint32_t corner = 0; corner < sums.size(); ++corner) {
    sums[fans.find(corner)] += weighted_normal(positions, geometry.indices, corner);
  }

  // A vertex serves the first fan that uses it, and is copied for each further one.
  std::vector<uint32_t> sources(geometry.vertex_count());
  std::iota(sources.begin(), sources.end(), 0);
  std::vector<uint32_t> fan_of(sources.size(), no_corner);
  std::unordered_map<uint64_t, uint32_t> copies;
  std::vector<float>& normals = geometry.stream(Stream::normals);
  for (uint32_t corner = 0; corner < sums.size(); ++corner) {
    uint32_t& vertex = geometry.indices[corner];
    if (vec3_at(normals, vertex) != glm::vec3(0)) continue;
    const uint32_t fan = fans.find(corner);
    if (fan_of[vertex] == no_corner) fan_of[vertex] = fan;
    if (fan_of[vertex] == fan) continue;
    const auto [copy, is_new] = copies.try_emplace(uint64_t{vertex} << 32 | fan, sources.size());
    if (is_new) {
      sources.push_back(vertex);
      fan_of.push_back(fan);
    }
    vertex = copy->second;
  }
  gather_vertices(geometry, sources);
  for (size_t vertex = 0; vertex < sources.size(); ++vertex) {
    if (fan_of[vertex] == no_corner) continue;
    const glm::vec3 normal = unit_or_zero(sums[fan_of[vertex]]);
    store(normals, vertex, normal == glm::vec3(0) ? glm::vec3(0, 0, 1) : normal);
  }
}

bool is_all_zero(const Geometry& geometry, const StreamId& id) {
  const auto found = geometry.streams.find(id);
  return found == geometry.streams.end() ||
         std::ranges::all_of(found->second, [](float number) { return number == 0; });
}

}  // namespace

void complete_normals(Geometry& geometry) {
  std::vector<float>& normals = geometry.stream(Stream::normals);
  normals.resize(geometry.vertex_count() * 3);
  for (size_t vertex = 0; vertex * 3 < normals.size(); ++vertex) {
    store(normals, vertex, unit_or_zero(vec3_at(normals, vertex)));
  }
  const auto lacks_normal = [&](uint32_t index) { return vec3_at(normals, index) == glm::vec3(0); };
  if (std::ranges::any_of(geometry.indices, lacks_normal)) generate_missing(geometry);
}

void complete_morph_normals(Geometry& geometry) {
  if (geometry.morph_targets == 0) return;
  const std::array<StreamId, 2> by_shading{{{Stream::positions}, {Stream::normals}}};
  const std::vector<uint32_t> firsts = first_equal_vertices(geometry, by_shading);
  const auto mean_normals = [&](std::span<const float> positions) {
    std::vector<glm::vec3> sums(firsts.size());
    for (uint32_t corner = 0; corner < geometry.indices.size(); ++corner) {
      sums[firsts[geometry.indices[corner]]] +=
          weighted_normal(positions, geometry.indices, corner);
    }
    for (glm::vec3& sum : sums) sum = unit_or_zero(sum);
    return sums;
  };
  const std::vector<float>& rest = geometry.stream(Stream::positions);
  const std::vector<glm::vec3> rest_normals = mean_normals(rest);
  for (int target = 0; target < geometry.morph_targets; ++target) {
    if (!is_all_zero(geometry, {Stream::morph_normals, target})) continue;
    geometry.streams.erase({Stream::morph_normals, target});
    if (is_all_zero(geometry, {Stream::morph_positions, target})) continue;
    std::vector<float> moved = geometry.stream(Stream::morph_positions, target);
    std::ranges::transform(moved, rest, moved.begin(), std::plus());
    const std::vector<glm::vec3> moved_normals = mean_normals(moved);
    std::vector<float>& offsets = geometry.stream(Stream::morph_normals, target);
    for (const uint32_t first : firsts) {
      // A face that collapses, or opens from nothing, keeps its normal.
      const bool known =
          moved_normals[first] != glm::vec3(0) && rest_normals[first] != glm::vec3(0);
      push_vector(offsets, known ? moved_normals[first] - rest_normals[first] : glm::vec3(0));
    }
  }
}

}  // namespace chiaro::importer
