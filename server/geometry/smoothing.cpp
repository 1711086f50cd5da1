// Diffusing normals far across a dense mesh takes thousands of steps. A pyramid of ever coarser
// clusters does it in a few steps a level: average on the way up, and blur on the way back down.
#include "server/geometry/smoothing.h"

namespace chiaro::geometry {
namespace {

// A mean normal, and the same mean of the positions: the place to which that normal belongs.
// Uneven clusters pull it aside, which would show as blotches on a smooth surface.
using Mean = glm::mat2x3;
using Means = std::vector<Mean>;
constexpr int normal_column = 0;
constexpr int place_column = 1;

struct Level {
  // In diameters from the mesh's centre.
  std::vector<glm::vec3> positions;
  std::vector<float> areas;
  Means means;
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
  Level level{.positions = std::vector<glm::vec3>(weld.count),
              .areas = std::vector<float>(weld.count, 1e-20F),
              .means = Means(weld.count, Mean(0))};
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
      level.means[points[i]][normal_column] += area * mesh.normals()[triangle[i]];
      level.edges.emplace_back(points[i], points[(i + 1) % 3]);
    }
  }
  for (size_t i = 0; i < weld.count; ++i) {
    level.means[i] = Mean(level.means[i][normal_column] / level.areas[i], level.positions[i]);
  }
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
      coarse.means.emplace_back(0);
      coarse.areas.push_back(0);
    }
    coarse.positions[fine.parents[i]] += fine.positions[i] * fine.areas[i];
    coarse.means[fine.parents[i]] += fine.means[i] * fine.areas[i];
    coarse.areas[fine.parents[i]] += fine.areas[i];
  }
  for (size_t i = 0; i < coarse.areas.size(); ++i) {
    coarse.positions[i] /= coarse.areas[i];
    coarse.means[i] /= coarse.areas[i];
  }
  for (const glm::uvec2& edge : fine.edges) {
    coarse.edges.emplace_back(fine.parents[edge.x], fine.parents[edge.y]);
  }
  drop_repeated_edges(coarse.edges);
  return coarse;
}

void blur(const Level& level, Means& means, int steps) {
  Means sums(means.size());
  std::vector<float> totals;
  for (int step = 0; step < steps; ++step) {
    totals = level.areas;
    for (size_t i = 0; i < sums.size(); ++i) sums[i] = means[i] * level.areas[i];
    for (size_t i = 0; i < level.edges.size(); ++i) {
      for (const int end : {0, 1}) {
        const uint32_t from = level.edges[i][end];
        const uint32_t to = level.edges[i][1 - end];
        const float weight = level.areas[from] * level.edge_weights[i];
        sums[to] += means[from] * weight;
        totals[to] += weight;
      }
    }
    for (size_t i = 0; i < sums.size(); ++i) means[i] = sums[i] / totals[i];
  }
}

// How each normal changes with a step along the surface, fitted to its neighbours.
std::vector<glm::mat3> gradients_of(const Level& level, const Means& means) {
  std::vector<glm::mat3> gradients(means.size(), glm::mat3(0));
  std::vector<glm::mat3> spreads(means.size(), glm::mat3(0));
  for (const glm::uvec2& edge : level.edges) {
    const Mean step = means[edge.x] - means[edge.y];
    for (const uint32_t end : {edge.x, edge.y}) {
      gradients[end] += glm::outerProduct(step[normal_column], step[place_column]);
      spreads[end] += glm::outerProduct(step[place_column], step[place_column]);
    }
  }
  // Keeps the fit tame where the neighbours lie in a row.
  constexpr float damping = 0.02F;
  for (size_t i = 0; i < means.size(); ++i) {
    const glm::vec3 normal = unit_or(means[i][normal_column], glm::vec3(0));
    const glm::mat3 flatten = glm::mat3(1) - glm::outerProduct(normal, normal);
    const float size = spreads[i][0][0] + spreads[i][1][1] + spreads[i][2][2] + 1e-20F;
    const glm::mat3 spread = flatten * spreads[i] * flatten / size + glm::mat3(damping);
    gradients[i] = gradients[i] / size * flatten * glm::inverse(spread);
  }
  return gradients;
}

Mean moved_to(const glm::vec3& place, const Mean& mean, const glm::mat3& gradient) {
  return {mean[normal_column] + gradient * (place - mean[place_column]), place};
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
    blur(levels.back(), levels.back().means, 1);
  }

  std::vector<SmoothedNormals> result(mesh.positions().size());
  for (int scale = 0; scale < smoothing_scales; ++scale) {
    Means means = levels[first_scale + scale].means;
    for (int i = first_scale + scale; i > 0; --i) {
      blur(levels[i], means, steps);
      const std::vector<glm::mat3> gradients = gradients_of(levels[i], means);
      const Level& below = levels[i - 1];
      Means finer(below.parents.size());
      for (size_t j = 0; j < finer.size(); ++j) {
        finer[j] =
            moved_to(below.positions[j], means[below.parents[j]], gradients[below.parents[j]]);
      }
      means = std::move(finer);
    }
    blur(levels[0], means, steps);
    for (size_t i = 0; i < result.size(); ++i) {
      result[i][scale] = unit_or(means[mesh.weld().point_of[i]][normal_column], mesh.normals()[i]);
    }
  }
  return result;
}

}  // namespace chiaro::geometry
