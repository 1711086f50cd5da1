#include "server/geometry/skin.h"

#include <utility>

#include "server/geometry/mesh.h"

namespace chiaro::geometry {
namespace {

constexpr size_t max_cluster_size = 96;

std::vector<uint16_t> bounding_joints(const MeshLayout& layout, size_t vertex, size_t influences) {
  std::vector<uint16_t> joints;
  float sum = 0;
  for (size_t i = vertex * influences; i < (vertex + 1) * influences; ++i) {
    if (layout.weights[i] < 0) return {};
    if (layout.weights[i] > 0) joints.push_back(layout.joints[i]);
    sum += layout.weights[i];
  }
  if (sum < 2 * least_skin_weight) return {};
  std::ranges::sort(joints);
  return joints;
}

Box box_around(std::span<const uint32_t> vertices, const std::vector<glm::vec3>& positions) {
  Box box;
  for (const uint32_t vertex : vertices) box.add(glm::dvec3(positions[vertex]));
  return box;
}

// The weighted mean of the matrices of a vertex's joints.
glm::mat4 blended_joints(const MeshLayout& layout, std::span<const glm::mat4> joints, size_t vertex,
                         size_t influences) {
  glm::mat4 blend(0);
  for (size_t i = vertex * influences; i < (vertex + 1) * influences; ++i) {
    if (layout.weights[i] != 0) blend += joints[layout.joints[i]] * layout.weights[i];
  }
  // The last element is the sum of the weights, which files often leave a little off 1.
  return blend[3][3] > least_skin_weight ? blend / blend[3][3] : joints[0];
}

}  // namespace

void skin_vertices(const MeshLayout& layout, std::span<const glm::mat4> joints, Vertices& vertices,
                   std::vector<glm::vec4>& tangents) {
  const size_t influences = layout.joints.size() / vertices.positions.size();
  for (size_t v = 0; v < vertices.positions.size(); ++v) {
    const glm::mat4 blend = blended_joints(layout, joints, v, influences);
    vertices.positions[v] = blend * glm::vec4(vertices.positions[v], 1);
    if (!vertices.normals.empty()) {
      vertices.normals[v] = normal_matrix(glm::dmat3(blend)) * glm::dvec3(vertices.normals[v]);
    }
    if (!tangents.empty()) tangents[v] = {glm::mat3(blend) * glm::vec3(tangents[v]), tangents[v].w};
  }
}

SkinClusters::SkinClusters(const MeshLayout& layout, const std::vector<glm::vec3>& positions) {
  const size_t influences = layout.joints.size() / positions.size();
  // For each vertex, the number of the last submesh that took it, from 1.
  std::vector<size_t> taken_by(positions.size());
  for (const MeshLayout::Submesh& submesh : layout.submeshes) {
    const size_t number = submesh_ends_.size() + 1;
    std::map<std::vector<uint16_t>, std::vector<uint32_t>> by_joints;
    for (uint32_t i = 0; i < 3 * submesh.triangle_count; ++i) {
      const uint32_t vertex =
          layout.triangles[submesh.first_triangle + i / 3][static_cast<int>(i % 3)];
      if (std::exchange(taken_by[vertex], number) == number) continue;
      by_joints[bounding_joints(layout, vertex, influences)].push_back(vertex);
    }
    for (auto& [joints, vertices] : by_joints) add(joints, vertices, positions);
    submesh_ends_.push_back(clusters_.size());
  }
}

// Halves the vertices across their longest side until they are few enough.
void SkinClusters::add(const std::vector<uint16_t>& joints, std::span<uint32_t> vertices,
                       const std::vector<glm::vec3>& positions) {
  if (vertices.size() <= max_cluster_size) {
    clusters_.push_back({joints, {vertices.begin(), vertices.end()}});
    return;
  }
  const glm::dvec3 size = box_around(vertices, positions).size();
  const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
  const ptrdiff_t half = std::ssize(vertices) / 2;
  std::ranges::nth_element(vertices, vertices.begin() + half, {},
                           [&](uint32_t vertex) { return positions[vertex][axis]; });
  add(joints, vertices.first(half), positions);
  add(joints, vertices.subspan(half), positions);
}

std::vector<Box> SkinClusters::boxes(const std::vector<glm::vec3>& positions) const {
  std::vector<Box> result;
  result.reserve(clusters_.size());
  for (const Cluster& cluster : clusters_)
    result.push_back(box_around(cluster.vertices, positions));
  return result;
}

std::vector<Box> SkinClusters::bounds(const MeshLayout& layout,
                                      const std::vector<glm::vec3>& positions,
                                      const std::vector<Box>& boxes,
                                      std::span<const glm::mat4> joints) const {
  const size_t influences = layout.joints.size() / positions.size();
  const std::vector<glm::dmat4> precise(joints.begin(), joints.end());
  std::vector<Box> reaches(clusters_.size());
  for (size_t i = 0; i < clusters_.size(); ++i) {
    if (clusters_[i].joints.empty()) reaches[i] = {glm::dvec3(-HUGE_VAL), glm::dvec3(HUGE_VAL)};
    for (const uint16_t joint : clusters_[i].joints) {
      reaches[i].add(boxes[i].transformed(precise[joint]));
    }
  }

  std::vector<Box> result;
  size_t first = 0;
  for (const size_t end : submesh_ends_) {
    Box& exact = result.emplace_back();
    const auto take = [&](size_t i) {
      if (exact.contains(reaches[i])) return;
      for (const uint32_t vertex : clusters_[i].vertices) {
        const glm::mat4 blend = blended_joints(layout, joints, vertex, influences);
        exact.add(glm::dvec3(blend * glm::vec4(positions[vertex], 1)));
      }
      reaches[i] = {};
    };
    // The clusters that reach farthest go first, so that the bounds soon rule the others out.
    for (int side = 0; side < 6 && first < end; ++side) {
      const auto reach = [side](const Box& box) {
        return side < 3 ? box.max[side] : -box.min[side - 3];
      };
      const std::span own = std::span(reaches).subspan(first, end - first);
      take(first + (std::ranges::max_element(own, {}, reach) - own.begin()));
    }
    for (; first < end; ++first) take(first);
  }
  return result;
}

}  // namespace chiaro::geometry
