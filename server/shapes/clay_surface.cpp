// Meshes clay by surface nets: a vertex in each cell that the surface crosses, and a quad around
// each edge that it crosses.
#include "server/shapes/clay.h"

namespace chiaro::shapes {
namespace {

constexpr std::array<int, 3> corner_of(std::array<int, 3> cell, int corner) {
  return {cell[0] + (corner & 1), cell[1] + (corner >> 1 & 1), cell[2] + (corner >> 2)};
}

Vec corner_offset(int corner) {
  const auto [x, y, z] = corner_of({}, corner);
  return {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)};
}

// Splits along the shorter diagonal.
void add_quad(Surface& surface, std::array<uint32_t, 4> quad) {
  const auto& at = surface.positions;
  if (length(at[quad[0]] - at[quad[2]]) > length(at[quad[1]] - at[quad[3]])) {
    std::rotate(quad.begin(), quad.begin() + 1, quad.end());
  }
  surface.triangles.push_back({quad[0], quad[1], quad[2]});
  surface.triangles.push_back({quad[0], quad[2], quad[3]});
}

// Takes out the faint stripes that the grid leaves in the curvature.
void relax_normals(Surface& surface) {
  std::vector<Vec> sums(surface.normals.size());
  for (const auto& [a, b, c] : surface.triangles) {
    const Vec mean = surface.normals[a] + surface.normals[b] + surface.normals[c];
    const float area = length(cross(surface.positions[b] - surface.positions[a],
                                    surface.positions[c] - surface.positions[a]));
    for (const uint32_t vertex : {a, b, c}) sums[vertex] = sums[vertex] + mean * area;
  }
  for (size_t i = 0; i < sums.size(); ++i) {
    surface.normals[i] = unit(unit(sums[i]) + surface.normals[i] * 0.5F);
  }
}

}  // namespace

Vec Clay::gradient(Cell cell) const {
  const size_t here = index(cell);
  const auto slope = [&](size_t stride) {
    return distances_[here + stride] - distances_[here - stride];
  };
  return Vec{slope(index({1, 0, 0})), slope(index({0, 1, 0})), slope(1)} / cell_;
}

void Clay::add_vertex(Cell cell, Surface& surface) const {
  Vec sum;
  float crossings = 0;
  for (int corner = 0; corner < 8; ++corner) {
    for (const int step : {1, 2, 4}) {
      if ((corner & step) != 0) continue;
      const float from = distances_[index(corner_of(cell, corner))];
      const float to = distances_[index(corner_of(cell, corner + step))];
      if ((from < 0) == (to < 0)) continue;
      // Kept off the corners, where neighbouring cells' vertices would meet.
      const float share = std::clamp(from / (from - to), 0.02F, 0.98F);
      sum = sum + corner_offset(corner) + corner_offset(step) * share;
      ++crossings;
    }
  }
  const Vec inside = sum * (1 / crossings);
  Vec normal;
  for (int corner = 0; corner < 8; ++corner) {
    const Vec weights = Vec{1, 1, 1} - corner_offset(corner) - inside;
    normal =
        normal + gradient(corner_of(cell, corner)) * std::abs(weights.x * weights.y * weights.z);
  }
  surface.positions.push_back(position(cell) + inside * cell_);
  surface.normals.push_back(unit(normal));
}

Surface Clay::surface() const {
  Surface surface;
  // The vertices of this slab of cells and the one before it.
  std::vector<uint32_t> vertices(index({2, 0, 0}));
  const auto vertex = [&](Cell cell) -> uint32_t& {
    return vertices[index({cell[0] % 2, cell[1], cell[2]})];
  };
  const auto add_quads = [&](Cell cell) {
    const bool is_inside = distances_[index(cell)] < 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (is_inside == (distances_[index(corner_of(cell, 1 << axis))] < 0)) continue;
      std::array<Cell, 4> around{cell, cell, cell, cell};
      for (const int i : {1, 2}) --around[i][(axis + 1) % 3];
      for (const int i : {2, 3}) --around[i][(axis + 2) % 3];
      if (!is_inside) std::swap(around[1], around[3]);
      add_quad(surface,
               {vertex(around[0]), vertex(around[1]), vertex(around[2]), vertex(around[3])});
    }
  };
  const size_t next_x = index({1, 0, 0});
  const size_t next_y = index({0, 1, 0});
  const auto corners_inside = [&](size_t at) {
    return static_cast<int>(distances_[at] < 0) + static_cast<int>(distances_[at + next_x] < 0) +
           static_cast<int>(distances_[at + next_y] < 0) +
           static_cast<int>(distances_[at + next_x + next_y] < 0);
  };
  for (int x = 1; x < size_[0] - 2; ++x) {
    for (int y = 1; y < size_[1] - 2; ++y) {
      int behind = 0;
      for (int z = 1; z < size_[2] - 2; ++z) {
        const int before = corners_inside(index({x, y, z + 1}));
        if ((behind + before) % 8 != 0) {
          vertex({x, y, z}) = static_cast<uint32_t>(surface.positions.size());
          add_vertex({x, y, z}, surface);
          add_quads({x, y, z});
        }
        behind = before;
      }
    }
  }
  relax_normals(surface);
  return surface;
}

}  // namespace chiaro::shapes
