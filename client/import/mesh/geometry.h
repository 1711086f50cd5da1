// Triangles while they are being read, whatever the format.
#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace chiaro::importer {

// Laid out as in `pb::Mesh`, except that joints are floats, and come with weights in sets of four.
enum class Stream {
  positions,
  normals,
  tangents,
  uvs,
  colors,
  attribute,
  joints,
  weights,
  morph_positions,
  morph_normals,
};

struct StreamId {
  Stream kind;
  // The UV set, the set of four joints, or the morph target.
  int set = 0;
  // Set only for `Stream::attribute`.
  std::string name;

  auto operator<=>(const StreamId&) const = default;
};

size_t width_of(Stream kind);

struct Submesh {
  size_t triangles = 0;
  uint32_t material = 0;
};

struct Geometry {
  // A zero normal means that the vertex has none.
  std::map<StreamId, std::vector<float>> streams;
  std::vector<uint32_t> indices;
  std::vector<Submesh> submeshes;
  int morph_targets = 0;

  std::vector<float>& stream(Stream kind, int set = 0) { return streams[{kind, set}]; }
  bool has(Stream kind, int set = 0) const { return streams.contains({kind, set}); }
  size_t vertex_count() const;
};

inline glm::vec3 vec3_at(std::span<const float> numbers, size_t index) {
  return {numbers[index * 3], numbers[index * 3 + 1], numbers[index * 3 + 2]};
}

template <typename Vector>
void push_vector(std::vector<float>& numbers, const Vector& vector) {
  for (int i = 0; i < Vector::length(); ++i) numbers.push_back(static_cast<float>(vector[i]));
}

// Converts an sRGB vertex colour with straight alpha, from 0 to 1.
glm::vec4 linear_color(const glm::dvec4& encoded);

void check_triangle_count(size_t triangles);

// Refuses streams of unequal length, indices out of range and numbers that are not finite. Normals
// and tangents that are not finite are dropped instead, and generated later.
void check_geometry(Geometry& geometry);

// Checks `part` and appends its triangles, if any, as a submesh. Streams that only one of the two
// has are padded with neutral values.
void add_submesh(Geometry& whole, Geometry part, uint32_t material);

// Makes vertex i a copy of the former vertex `sources[i]`. The indices are left to the caller.
void gather_vertices(Geometry& geometry, std::span<const uint32_t> sources);

// For each vertex, the first vertex that equals it in all the streams.
std::vector<uint32_t> first_equal_vertices(const Geometry& geometry,
                                           std::span<const StreamId> streams);

// Merges vertices that are equal in every stream.
void weld_vertices(Geometry& geometry);

// Orders a run of triangles for the GPU's vertex cache.
void order_triangles(std::span<uint32_t> indices);

// Orders vertices by their first use, and drops the unused.
void order_vertices(Geometry& geometry);

}  // namespace chiaro::importer
