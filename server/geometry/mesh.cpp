#include "server/geometry/mesh.h"

#include <atomic>

#include "server/geometry/curvature.h"
#include "server/geometry/normals.h"
#include "server/geometry/smoothing.h"

namespace chiaro::geometry {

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

void Mesh::finish() {
  static std::atomic<uint64_t> last_id = 0;
  id_ = ++last_id;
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
  return positions().size() * per_vertex + layout_.triangles.size() * sizeof(glm::uvec3) +
         layout_.joints.size() * 6;
}

const Weld& Mesh::weld() const {
  if (rest_) return rest_->weld();
  return weld_.get([&] { return weld_by_position(positions(), bounds_); });
}

const std::vector<glm::vec4>& Mesh::tangents(size_t uv_set) const {
  if (!own_tangents_.empty() || uv_set >= layout().uvs.size() || layout().uvs[uv_set].empty()) {
    return own_tangents_;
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
