#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/geometry/box.h"
#include "server/geometry/lazy.h"
#include "server/geometry/skin.h"
#include "server/geometry/weld.h"

namespace chiaro::geometry {

struct Vertices {
  std::vector<glm::vec3> positions;
  // May be empty.
  std::vector<glm::vec3> normals;
  // The same name means the same content.
  std::string name;
};

// What stays the same while a mesh deforms. Arrays have one element per vertex, or none.
struct MeshLayout {
  struct Submesh {
    uint32_t first_triangle = 0;
    uint32_t triangle_count = 0;
  };
  struct MorphTarget {
    std::vector<glm::vec3> positions;
    std::vector<glm::vec3> normals;
  };

  std::vector<glm::uvec3> triangles;
  std::vector<Submesh> submeshes;
  std::vector<std::vector<glm::vec2>> uvs;
  std::vector<glm::vec4> colors;
  std::map<std::string, std::vector<float>> attributes;
  // Skinning: every vertex has the same number of joints and weights.
  std::vector<uint16_t> joints;
  std::vector<float> weights;
  std::vector<MorphTarget> morph_targets;
  // Its tangents follow meridians even though it has UVs.
  bool meridian_tangents = false;
};

// The plane that fits a submesh best.
struct SubmeshPlane {
  glm::dvec3 point{0};
  glm::dvec3 normal{0, 0, 1};
  // 1 for a flat sheet, 0 for a closed solid.
  double flatness = 0;
};

inline constexpr int smoothing_scales = 4;
using SmoothedNormals = std::array<glm::vec3, smoothing_scales>;

class Mesh;

struct Skinning {
  // At rest, or deformed in some other way.
  std::shared_ptr<const Mesh> source;
  std::vector<glm::mat4> joints;
};

// The most joints that the GPU can skin a vertex by.
inline constexpr size_t max_gpu_influences = 8;

// Immutable, in its own coordinates. What is derived from it is worked out on first use, from any
// thread, and kept.
class Mesh {
 public:
  // A mesh in its rest pose. Missing normals are computed.
  Mesh(MeshLayout layout, Vertices vertices, std::vector<glm::vec4> tangents);
  // Deformed from `rest`. Missing normals are worked out, keeping its creases.
  Mesh(std::shared_ptr<const Mesh> rest, Vertices vertices, std::vector<glm::vec4> tangents);
  // Only its bounds are worked out at once. The GPU skins what it draws, and the CPU skins the
  // vertices if anything asks for them.
  explicit Mesh(Skinning skinning);

  // Identifies the mesh in caches. No two meshes in a process share one.
  uint64_t id() const { return id_; }
  const Mesh& rest() const { return rest_ ? *rest_ : *this; }
  // Null for a mesh at rest.
  const std::shared_ptr<const Mesh>& shared_rest() const { return rest_; }
  const MeshLayout& layout() const { return rest().layout_; }
  // Null unless the GPU is to skin it.
  const Skinning* skinning() const {
    return skinning_ && influences() <= max_gpu_influences ? &*skinning_ : nullptr;
  }
  size_t vertex_count() const { return rest().vertices_.positions.size(); }
  // How many joints each vertex has.
  size_t influences() const { return layout().joints.size() / vertex_count(); }
  const std::vector<glm::vec3>& positions() const { return posed().vertices_.positions; }
  const std::vector<glm::vec3>& normals() const { return posed().vertices_.normals; }
  const std::vector<glm::vec4>& own_tangents() const { return posed().own_tangents_; }
  const Box& bounds() const { return bounds_; }
  // The bounds of each submesh's triangles.
  const Box& submesh_bounds(size_t submesh) const { return submesh_bounds_[submesh]; }
  // Includes an allowance for what may be derived later.
  size_t bytes() const;

  const Weld& weld() const;
  // The mesh's own tangents, or else those along a UV set's u. Empty without either.
  const std::vector<glm::vec4>& tangents(size_t uv_set) const;
  // Principal curvatures, the larger first. Convex is positive.
  const std::vector<glm::vec2>& curvatures() const;
  // The 95th percentile of the curvatures' magnitudes in the rest pose; never 0.
  double typical_curvature() const;
  const std::vector<SmoothedNormals>& smoothed_normals() const;
  const std::vector<SubmeshPlane>& planes() const;
  // Its back faces can never be seen from outside.
  bool is_solid() const;

 private:
  void finish();
  // The mesh that holds the vertices.
  const Mesh& posed() const { return skinning_ ? skinned_on_cpu() : *this; }
  const Mesh& skinned_on_cpu() const;

  uint64_t id_ = 0;
  std::shared_ptr<const Mesh> rest_;
  std::optional<Skinning> skinning_;
  MeshLayout layout_;
  Vertices vertices_;
  std::vector<glm::vec4> own_tangents_;
  Box bounds_;
  std::vector<Box> submesh_bounds_;

  Lazy<SkinClusters> skin_clusters_;
  Lazy<std::vector<Box>> cluster_boxes_;
  Lazy<std::shared_ptr<const Mesh>> skinned_on_cpu_;
  Lazy<Weld> weld_;
  Lazy<Weld> smooth_weld_;
  std::array<Lazy<std::vector<glm::vec4>>, 8> tangents_;
  Lazy<std::vector<glm::vec2>> curvatures_;
  Lazy<double> typical_curvature_;
  Lazy<std::vector<SmoothedNormals>> smoothed_normals_;
  Lazy<std::vector<SubmeshPlane>> planes_;
  Lazy<bool> is_solid_;
};

}  // namespace chiaro::geometry
