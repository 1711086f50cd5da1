// Linear blend skinning on the CPU. Drawing needs none of it but the bounds: the GPU skins the
// vertices that it draws, in shaders/passes/skin.vert.
#pragma once

#include <span>
#include <vector>

#include "server/geometry/box.h"

namespace chiaro::geometry {

struct MeshLayout;
struct Vertices;

// A vertex whose weights sum to no more follows the first joint.
inline constexpr float least_skin_weight = 1e-6F;

// Normals and tangents may be empty.
void skin_vertices(const MeshLayout& layout, std::span<const glm::mat4> joints, Vertices& vertices,
                   std::vector<glm::vec4>& tangents);

// Finds the exact bounds of a skinned mesh from few of its vertices. Vertices that are near each
// other and follow the same joints form a cluster, which lies within its box as those joints move
// it. Only the clusters that could reach past the bounds so far are skinned.
class SkinClusters {
 public:
  SkinClusters(const MeshLayout& layout, const std::vector<glm::vec3>& positions);

  // A box for each cluster, around these positions of the same vertices.
  std::vector<Box> boxes(const std::vector<glm::vec3>& positions) const;
  // One for each submesh. `boxes` are those of `positions`.
  std::vector<Box> bounds(const MeshLayout& layout, const std::vector<glm::vec3>& positions,
                          const std::vector<Box>& boxes, std::span<const glm::mat4> joints) const;

 private:
  struct Cluster {
    // Empty if the weights are no mean, so that the joints do not bound the vertices.
    std::vector<uint16_t> joints;
    std::vector<uint32_t> vertices;
  };

  void add(const std::vector<uint16_t>& joints, std::span<uint32_t> vertices,
           const std::vector<glm::vec3>& positions);

  std::vector<Cluster> clusters_;
  // Each submesh's clusters end at its entry.
  std::vector<size_t> submesh_ends_;
};

}  // namespace chiaro::geometry
