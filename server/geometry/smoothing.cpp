// Diffusing normals far across a dense mesh takes thousands of steps. A pyramid of ever coarser
// clusters does it in a few steps a level: average on the way up, and blur on the way back down.
#include "server/geometry/smoothing.h"

namespace chiaro {
namespace {

using Normals = std::vector<glm::vec3>;

struct Level {
  // In diameters from the mesh's centre.
  std::vector<glm::vec3> positions;
  std::vector<float> areas;
  Normals normals;
  std::vector<glm::uvec2> edges;
  std::vector<float> edge_weights;
  // Each point's cluster in the next level.
  std::vector<uint32_t> parents;
};

void drop_repeated_edges(std::vector<glm::uvec2>& edges) {
  std::vector<uint64_t> keys;
  keys.reserve(edges.size());
  for (const glm::uvec2& edge : edges) {
    if (edge.x != edge.y)
      keys.push_back(uint64_t{std::min(edge.x, edge.y)} << 32 | std::max(edge.x, edge.y));
  }
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  edges.clear();
  for (const uint64_t key : keys) edges.emplace_back(key >> 32, key & UINT32_MAX);
}

// Edges much longer than `reach` carry nothing, so that a coarse mesh is not smoothed more than a
// fine one.
void weigh_edges(Level& level, float reach) {
  for (const glm::uvec2& edge : level.edges) {
    const glm::vec3 span = (level.positions[edge.x] - level.positions[edge.y]) / reach;
    level.edge_weights.push_back(std::exp(-glm::dot(span, span) / 2));
  }
}

Level finest_level(const Mesh& mesh) {
  const Weld& weld = mesh.weld();
  const double diameter = std::max(mesh.bounds().radius() * 2, 1e-30);
  Level level{.positions = Normals(weld.count),
              .areas = std::vector<float>(weld.count, 1e-20F),
              .normals = Normals(weld.count, glm::vec3(0))};
  for (size_t i = 0; i < weld.point_of.size(); ++i) {
    level.positions[weld.point_of[i]] =
        (glm::dvec3(mesh.positions()[i]) - mesh.bounds().centre()) / diameter;
  }
  for (const glm::uvec3& triangle : mesh.layout().triangles) {
    const glm::uvec3 points = weld.points(triangle);
    const Corners p = corners_of(level.positions, points);
    const auto area = static_cast<float>(glm::length(glm::cross(p[1] - p[0], p[2] - p[0])));
    for (int i = 0; i < 3; ++i) {
      level.areas[points[i]] += area;
      level.normals[points[i]] += area * mesh.normals()[triangle[i]];
      level.edges.emplace_back(points[i], points[(i + 1) % 3]);
    }
  }
  for (size_t i = 0; i < weld.count; ++i) level.normals[i] /= level.areas[i];
  drop_repeated_edges(level.edges);
  return level;
}

// Joins points that share a grid cell and an edge, so that the two sides of a thin part stay apart.
Level coarser_level(Level& fine, float cell) {
  const size_t count = fine.positions.size();
  DisjointSets clusters(count);
  for (const glm::uvec2& edge : fine.edges) {
    if (glm::floor(fine.positions[edge.x] / cell) == glm::floor(fine.positions[edge.y] / cell)) {
      clusters.join(edge.x, edge.y);
    }
  }
  Level coarse;
  fine.parents.resize(count);
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t root = clusters.find(i);
    fine.parents[i] = root == i ? coarse.areas.size() : fine.parents[root];
    if (root == i) {
      coarse.positions.emplace_back(0);
      coarse.normals.emplace_back(0);
      coarse.areas.push_back(0);
    }
    coarse.positions[fine.parents[i]] += fine.positions[i] * fine.areas[i];
    coarse.normals[fine.parents[i]] += fine.normals[i] * fine.areas[i];
    coarse.areas[fine.parents[i]] += fine.areas[i];
  }
  for (size_t i = 0; i < coarse.areas.size(); ++i) {
    coarse.positions[i] /= coarse.areas[i];
    coarse.normals[i] /= coarse.areas[i];
  }
  for (const glm::uvec2& edge : fine.edges) {
    coarse.edges.emplace_back(fine.parents[edge.x], fine.parents[edge.y]);
  }
  drop_repeated_edges(coarse.edges);
  return coarse;
}

void blur(const Level& level, Normals& normals, int steps) {
  std::vector<glm::vec4> sums(normals.size());
  for (int step = 0; step < steps; ++step) {
    for (size_t i = 0; i < sums.size(); ++i) sums[i] = glm::vec4(normals[i], 1) * level.areas[i];
    for (size_t i = 0; i < level.edges.size(); ++i) {
      const glm::uvec2& edge = level.edges[i];
      sums[edge.x] += glm::vec4(normals[edge.y], 1) * (level.areas[edge.y] * level.edge_weights[i]);
      sums[edge.y] += glm::vec4(normals[edge.x], 1) * (level.areas[edge.x] * level.edge_weights[i]);
    }
    for (size_t i = 0; i < sums.size(); ++i) normals[i] = glm::vec3(sums[i]) / sums[i].w;
  }
}

}  // namespace

std::vector<SmoothedNormals> smooth_at_scales(const Mesh& mesh) {
  // Levels below the first scale only serve to blur away the clusters' outlines.
  constexpr int first_scale = 2;
  constexpr int steps = 3;
  float cell = 1.0F / 1024;
  std::vector<Level> levels{finest_level(mesh)};
  weigh_edges(levels.back(), 4 * cell);
  for (int i = 1; i < first_scale + smoothing_scales; ++i) {
    cell *= 2;
    levels.push_back(coarser_level(levels.back(), cell));
    weigh_edges(levels.back(), 1.5F * cell);
    blur(levels.back(), levels.back().normals, 1);
  }

  std::vector<SmoothedNormals> result(mesh.positions().size());
  for (int scale = 0; scale < smoothing_scales; ++scale) {
    Normals normals = levels[first_scale + scale].normals;
    for (int i = first_scale + scale; i > 0; --i) {
      blur(levels[i], normals, steps);
      Normals finer;
      finer.reserve(levels[i - 1].parents.size());
      for (const uint32_t parent : levels[i - 1].parents) finer.push_back(normals[parent]);
      normals = std::move(finer);
    }
    blur(levels[0], normals, steps);
    for (size_t i = 0; i < result.size(); ++i) {
      result[i][scale] = unit_or(normals[mesh.weld().point_of[i]], mesh.normals()[i]);
    }
  }
  return result;
}

}  // namespace chiaro
