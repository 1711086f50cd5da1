// Painted light and shade, unpacked. asset.proto describes the grids.
#pragma once

#include <glm/vec2.hpp>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace chiaro::v1 {
class Offsets;
}  // namespace chiaro::v1

namespace chiaro::scene {

inline constexpr int max_grid_level = 11;

inline size_t grid_size(int level) {
  const size_t parts = size_t{1} << level;
  return (parts + 1) * (parts + 2) / 2;
}

// `place` is how far a point lies toward the triangle's second and third corner.
float read_grid(std::span<const float> grid, int level, glm::vec2 place);

// Calls `visit` with each grid point's index and place.
template <typename Visit>
void for_each_grid_point(int level, Visit visit) {
  const int parts = 1 << level;
  const float step = 1.0F / static_cast<float>(parts);
  size_t index = 0;
  for (int j = 0; j <= parts; ++j) {
    for (int i = 0; i <= parts - j; ++i) visit(index++, glm::vec2(i, j) * step);
  }
}

struct Face {
  uint32_t node = 0;
  uint32_t triangle = 0;

  bool operator==(const Face&) const = default;
  bool operator<(const Face& other) const {
    return node != other.node ? node < other.node : triangle < other.triangle;
  }
};

struct Offsets {
  struct Patch {
    Face face;
    int level = 0;
    size_t first = 0;
  };

  std::string model;
  // In order of face. Those that the model lacks are ignored.
  std::vector<Patch> patches;
  std::vector<float> values;

  // The patches of this face and all later ones.
  std::span<const Patch> from(Face face) const;
  // Null where nothing is painted.
  const Patch* find(Face face) const;
  std::span<const float> grid(const Patch& patch) const {
    return std::span(values).subspan(patch.first, grid_size(patch.level));
  }
  float at(const Patch* patch, glm::vec2 place) const {
    return patch != nullptr ? read_grid(grid(*patch), patch->level, place) : 0;
  }
  // Faces must come in order. A grid of zeros is left out.
  void append(Face face, int level, std::span<const float> grid);
  size_t bytes() const { return patches.size() * sizeof(Patch) + values.size() * sizeof(float); }
};

struct WeightedOffsets {
  double weight = 0;
  std::shared_ptr<const Offsets> offsets;
};

// The terms must all be painted on the same model.
std::shared_ptr<const Offsets> weighted_sum(std::vector<WeightedOffsets> terms);

// Throws if `packed` is malformed.
Offsets unpack_offsets(const v1::Offsets& packed);
// Returns a serialised `Asset`, ready to store as a blob.
std::string pack_offsets(const Offsets& offsets);

}  // namespace chiaro::scene
