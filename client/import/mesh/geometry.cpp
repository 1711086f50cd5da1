#include "client/import/mesh/geometry.h"

#include <meshoptimizer.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <glm/gtc/color_space.hpp>
#include <limits>

#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro::importer {
namespace {

constexpr uint32_t none = std::numeric_limits<uint32_t>::max();

struct StreamTraits {
  const char* name;
  size_t width;
};

StreamTraits traits_of(Stream kind) {
  static constexpr std::array<StreamTraits, 10> traits{{{"position", 3},
                                                        {"normal", 3},
                                                        {"tangent", 4},
                                                        {"UV", 2},
                                                        {"colour", 4},
                                                        {"attribute", 1},
                                                        {"joint", 4},
                                                        {"weight", 4},
                                                        {"morph position", 3},
                                                        {"morph normal", 3}}};
  return traits.at(static_cast<size_t>(kind));
}

void pad_streams(Geometry& geometry, size_t vertices) {
  for (auto& [id, numbers] : geometry.streams) {
    numbers.resize(vertices * width_of(id.kind), id.kind == Stream::colors ? 1.0F : 0.0F);
  }
}

// Exporters write NaN normals and tangents for faces without area.
void drop_undefined_directions(Geometry& geometry) {
  const auto is_defined = [](std::span<const float> numbers) {
    return std::ranges::all_of(numbers, [](float number) { return std::isfinite(number); });
  };
  if (geometry.has(Stream::tangents) && !is_defined(geometry.stream(Stream::tangents))) {
    geometry.streams.erase({Stream::tangents});
  }
  for (auto& [id, numbers] : geometry.streams) {
    if (id.kind != Stream::normals && id.kind != Stream::morph_normals) continue;
    for (size_t i = 0; i + 3 <= numbers.size(); i += 3) {
      if (!is_defined({&numbers[i], 3})) std::fill_n(&numbers[i], 3, 0.0F);
    }
  }
}

}  // namespace

size_t width_of(Stream kind) { return traits_of(kind).width; }

size_t Geometry::vertex_count() const {
  return has(Stream::positions) ? streams.at({Stream::positions}).size() / 3 : 0;
}

glm::vec4 linear_color(const glm::dvec4& encoded) { return glm::convertSRGBToLinear(encoded); }

void check_triangle_count(size_t triangles) {
  if (triangles <= limits::mesh_triangles) return;
  reject("a mesh has more than the limit of {} triangles", limits::mesh_triangles);
}

void check_geometry(Geometry& geometry) {
  drop_undefined_directions(geometry);
  check_triangle_count(geometry.indices.size() / 3);
  const size_t vertices = geometry.vertex_count();
  for (const auto& [id, numbers] : geometry.streams) {
    const auto [name, width] = traits_of(id.kind);
    if (numbers.size() != vertices * width) {
      reject("{} vertices have {} {}s", vertices, numbers.size() / width, name);
    }
    for (size_t i = 0; i < numbers.size(); ++i) {
      if (std::abs(numbers[i]) <= limits::magnitude) continue;
      if (std::isnan(numbers[i])) reject("the {} of vertex {} is NaN", name, i / width);
      reject("the {} of vertex {} holds {:g}; the limit is {:g}", name, i / width, numbers[i],
             limits::magnitude);
    }
  }
  for (const uint32_t index : geometry.indices) {
    if (index < vertices) continue;
    reject("vertex index {} is out of range; there are {} vertices", index, vertices);
  }
}

void add_submesh(Geometry& whole, Geometry part, uint32_t material) {
  check_geometry(part);
  if (part.indices.empty()) return;
  const Submesh submesh{part.indices.size() / 3, material};
  check_triangle_count(whole.indices.size() / 3 + submesh.triangles);
  if (whole.submeshes.empty()) {
    whole = std::move(part);
    whole.submeshes = {submesh};
    return;
  }
  // Tangents have no neutral value to pad with. Without any, the renderer derives them from the
  // UVs.
  if (!whole.has(Stream::tangents) || !part.has(Stream::tangents)) {
    whole.streams.erase({Stream::tangents});
    part.streams.erase({Stream::tangents});
  }
  const size_t first = whole.vertex_count();
  for (const auto& entry : part.streams) whole.streams.try_emplace(entry.first);
  pad_streams(whole, first);
  for (const auto& [id, numbers] : part.streams) {
    whole.streams[id].insert(whole.streams[id].end(), numbers.begin(), numbers.end());
  }
  pad_streams(whole, whole.vertex_count());
  for (const uint32_t index : part.indices) whole.indices.push_back(index + first);
  whole.submeshes.push_back(submesh);
  whole.morph_targets = std::max(whole.morph_targets, part.morph_targets);
}

void gather_vertices(Geometry& geometry, std::span<const uint32_t> sources) {
  for (auto& [id, numbers] : geometry.streams) {
    const size_t width = width_of(id.kind);
    std::vector<float> gathered(sources.size() * width);
    for (size_t i = 0; i < sources.size(); ++i) {
      std::copy_n(&numbers[sources[i] * width], width, &gathered[i * width]);
    }
    numbers = std::move(gathered);
  }
}

std::vector<uint32_t> first_equal_vertices(const Geometry& geometry,
                                           std::span<const StreamId> streams) {
  std::vector<std::pair<const float*, size_t>> columns;
  for (const StreamId& id : streams) {
    columns.emplace_back(geometry.streams.at(id).data(), width_of(id.kind));
  }
  const auto hash = [&](size_t vertex) {
    uint64_t mixed = 0;
    for (const auto& [numbers, width] : columns) {
      for (const float number : std::span(numbers + vertex * width, width)) {
        // Adding zero turns -0 into 0, which it equals.
        mixed = (mixed ^ std::bit_cast<uint32_t>(number + 0.0F)) * 0x9e3779b97f4a7c15;
        mixed ^= mixed >> 32;
      }
    }
    return mixed;
  };
  const auto equal = [&](size_t a, size_t b) {
    return std::ranges::all_of(columns, [&](const auto& column) {
      const auto [numbers, width] = column;
      return std::equal(numbers + a * width, numbers + (a + 1) * width, numbers + b * width);
    });
  };
  std::vector<uint32_t> firsts(geometry.vertex_count());
  std::vector<uint32_t> table(std::bit_ceil(firsts.size() * 3 / 2 + 1), none);
  const size_t mask = table.size() - 1;
  for (uint32_t vertex = 0; vertex < firsts.size(); ++vertex) {
    size_t slot = hash(vertex) & mask;
    while (table[slot] != none && !equal(table[slot], vertex)) slot = (slot + 1) & mask;
    if (table[slot] == none) table[slot] = vertex;
    firsts[vertex] = table[slot];
  }
  return firsts;
}

void weld_vertices(Geometry& geometry) {
  std::vector<StreamId> all;
  for (const auto& entry : geometry.streams) all.push_back(entry.first);
  const std::vector<uint32_t> firsts = first_equal_vertices(geometry, all);
  for (uint32_t& index : geometry.indices) index = firsts[index];
  order_vertices(geometry);
}

void order_triangles(std::span<uint32_t> indices) {
  if (indices.empty()) return;
  // meshoptimizer's work grows with the largest index, so a submesh's indices are shifted to start
  // at 0.
  const auto [low, high] = std::ranges::minmax(indices);
  for (uint32_t& index : indices) index -= low;
  constexpr unsigned cache_size = 16;
  meshopt_optimizeVertexCacheFifo(indices.data(), indices.data(), indices.size(), high - low + 1,
                                  cache_size);
  for (uint32_t& index : indices) index += low;
}

void order_vertices(Geometry& geometry) {
  std::vector<uint32_t> places(geometry.vertex_count(), none);
  std::vector<uint32_t> sources;
  for (uint32_t& index : geometry.indices) {
    if (places[index] == none) {
      places[index] = sources.size();
      sources.push_back(index);
    }
    index = places[index];
  }
  gather_vertices(geometry, sources);
}

}  // namespace chiaro::importer
