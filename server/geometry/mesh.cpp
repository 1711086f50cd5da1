#include "server/geometry/mesh.h"

#include <atomic>

#include "server/geometry/curvature.h"
#include "server/geometry/normals.h"
#include "server/geometry/smoothing.h"

namespace chiaro::geometry {
namespace {

uint64_t new_mesh_id() {
  static std::atomic<uint64_t> last_id = 0;
  return ++last_id;
}

}  // namespace

Mesh::Mesh(MeshLayout layout, Vertices vertices, std::vector<glm::vec4> tangents)
    : layout_(std::move(layout)),
      vertices_(std::move(vertices)),
      own_tangents_(std::move(tangents)) {
  if (vertices_.normals.empty()) {
    vertices_.normals =
        vertex_normals(positions(), layout_.triangles, unwelded(positions().size()));
  }
  finish();
}

Mesh::Mesh(std::shared_ptr<const Mesh> rest, Vertices vertices, std::vector<glm::vec4> tangents)
    : rest_(std::move(rest)), vertices_(std::move(vertices)), own_tangents_(std::move(tangents)) {
  if (vertices_.normals.empty()) {
    const Weld& smooth =
        rest_->smooth_weld_.get([&] { return split_at_creases(rest_->weld(), rest_->normals()); });
    vertices_.normals = vertex_normals(positions(), layout().triangles, smooth);
  }
  finish();
}

Mesh::Mesh(Skinning skinning)
    : id_(new_mesh_id()),
      rest_(skinning.source->rest_ ? skinning.source->rest_ : skinning.source),
      skinning_(std::move(skinning)) {
  const Mesh& source = *skinning_->source;
  const SkinClusters& clusters =
      rest_->skin_clusters_.get([&] { return SkinClusters(layout(), rest_->positions()); });
  const std::vector<Box>& boxes =
      source.cluster_boxes_.get([&] { return clusters.boxes(source.positions()); });
  submesh_bounds_ = clusters.bounds(layout(), source.positions(), boxes, skinning_->joints);
  for (const Box& box : submesh_bounds_) bounds_.add(box);
}

const Mesh& Mesh::skinned_on_cpu() const {
  return *skinned_on_cpu_.get([&] {
    const Mesh& source = *skinning_->source;
    Vertices vertices{source.positions(), source.normals()};
    std::vector<glm::vec4> tangents = source.own_tangents();
    skin_vertices(layout(), skinning_->joints, vertices, tangents);
    return std::make_shared<const Mesh>(rest_, std::move(vertices), std::move(tangents));
  });
}

void Mesh::finish() {
  id_ = new_mesh_id();
  repair_normals(vertices_.normals, positions(), layout().triangles);
  for (const MeshLayout::Submesh& submesh : layout().submeshes) {
    glm::vec3 low(HUGE_VALF);
    glm::vec3 high(-HUGE_VALF);
    for (uint32_t i = 0; i < submesh.triangle_count; ++i) {
      const glm::uvec3& triangle = layout().triangles[submesh.first_triangle + i];
      for (int corner = 0; corner < 3; ++corner) {
        low = glm::min(low, positions()[triangle[corner]]);
        high = glm::max(high, positions()[triangle[corner]]);
      }
    }
    bounds_.add(submesh_bounds_.emplace_back(Box{low, high}));
  }
}

size_t Mesh::bytes() const {
  const size_t per_vertex = 64 + 8 * layout_.uvs.size() + 24 * layout_.morph_targets.size() +
                            4 * layout_.attributes.size() + (layout_.colors.empty() ? 0 : 16);
  return vertex_count() * per_vertex + layout_.triangles.size() * sizeof(glm::uvec3) +
         layout_.joints.size() * 6;
}

const Weld& Mesh::weld() const {
  if (rest_) return rest_->weld();
  return weld_.get([&] { return weld_by_position(positions(), bounds_); });
}

const std::vector<glm::vec4>& Mesh::tangents(size_t uv_set) const {
  if (!own_tangents().empty() || uv_set >= layout().uvs.size() || layout().uvs[uv_set].empty()) {
    return own_tangents();
  }
  return tangents_.at(uv_set).get([&] {
    return uv_tangents(positions(), normals(), layout().uvs[uv_set], layout().triangles);
  });
}

const std::vector<glm::vec2>& Mesh::curvatures() const {
  return curvatures_.get([&] { return principal_curvatures(*this); });
}

double Mesh::typical_curvature() const {
  if (rest_) return rest_->typical_curvature();
  return typical_curvature_.get([&] {
    // The floor keeps a flat mesh's rounding noise from being scaled up to full relief.
    return std::max(curvature_percentile(curvatures(), 0.95),
                    0.05 / std::max(bounds_.radius(), 1e-30));
  });
}

const std::vector<SmoothedNormals>& Mesh::smoothed_normals() const {
  return smoothed_normals_.get([&] { return smooth_at_scales(*this); });
}

const std::vector<SubmeshPlane>& Mesh::planes() const {
  return planes_.get([&] {
    std::vector<SubmeshPlane> planes;
    for (const MeshLayout::Submesh& submesh : layout().submeshes) {
      glm::dvec3 normal(0);
      glm::dvec3 moment(0);
      double area = 0;
      for (uint32_t i = 0; i < submesh.triangle_count; ++i) {
        const Corners p = corners_of(positions(), layout().triangles[submesh.first_triangle + i]);
        const glm::dvec3 face = glm::cross(p[1] - p[0], p[2] - p[0]);
        normal += face;
        area += glm::length(face);
        moment += glm::length(face) * (p[0] + p[1] + p[2]) / 3.0;
      }
      planes.push_back(area > 0 ? SubmeshPlane{moment / area, unit_or(normal, {0, 0, 1}),
                                               glm::length(normal) / area}
                                : SubmeshPlane{});
    }
    return planes;
  });
}

bool Mesh::is_solid() const {
  // A deformation can turn part of a solid inside out.
  return !rest_ && is_solid_.get([&] { return encloses(positions(), layout_.triangles, weld()); });
}

}  // namespace chiaro::geometry
