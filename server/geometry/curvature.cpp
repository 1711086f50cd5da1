#include "server/geometry/curvature.h"

#include <glm/matrix.hpp>

#include "server/geometry/normals.h"

namespace chiaro::geometry {
namespace {

// A second fundamental form as a symmetric tensor in space, so that vertices need no frame.
struct FormSum {
  glm::dvec3 diagonal{0};
  glm::dvec3 across{0};
  double weight = 0;

  void add(const glm::dvec3& a, const glm::dvec3& b, double amount) {
    diagonal += amount * a * b;
    across += amount / 2 * (a * glm::dvec3(b.y, b.z, b.x) + b * glm::dvec3(a.y, a.z, a.x));
  }

  // The tensor lies in one plane, so its trace and norm give both eigenvalues.
  glm::vec2 eigenvalues() const {
    if (weight <= 0) return glm::vec2(0);
    const double mean = (diagonal.x + diagonal.y + diagonal.z) / weight / 2;
    const double norm =
        (glm::dot(diagonal, diagonal) + 2 * glm::dot(across, across)) / (weight * weight);
    const double spread = std::sqrt(std::max(norm / 2 - mean * mean, 0.0));
    return glm::clamp(glm::dvec2(mean + spread, mean - spread), -1e30, 1e30);
  }
};

// The mesh's own normals are exact at open borders, where the faces' mean is not. Across a crease
// there is no one normal to trust.
std::vector<glm::vec3> point_normals(const Mesh& mesh) {
  const Weld& weld = mesh.weld();
  std::vector<glm::vec3> normals(weld.count, glm::vec3(0));
  std::vector<bool> creased(weld.count);
  for (size_t i = 0; i < weld.point_of.size(); ++i) {
    glm::vec3& normal = normals[weld.point_of[i]];
    if (normal == glm::vec3(0)) normal = mesh.normals()[i];
    if (glm::dot(normal, mesh.normals()[i]) < 0.99999F) creased[weld.point_of[i]] = true;
  }
  if (std::find(creased.begin(), creased.end(), true) == creased.end()) return normals;
  const auto means = vertex_normals(mesh.positions(), mesh.layout().triangles, weld);
  for (size_t i = 0; i < means.size(); ++i) {
    if (creased[weld.point_of[i]]) normals[weld.point_of[i]] = means[i];
  }
  return normals;
}

// Each corner's Voronoi share of the area; halves and quarters in an obtuse triangle. Edge i lies
// opposite corner i.
glm::dvec3 corner_areas(const Corners& edges, double area) {
  glm::dvec3 cotangents;
  for (int i = 0; i < 3; ++i) {
    cotangents[i] = -glm::dot(edges[(i + 1) % 3], edges[(i + 2) % 3]) / (2 * area);
  }
  glm::dvec3 shares;
  const bool obtuse = glm::any(glm::lessThan(cotangents, glm::dvec3(0)));
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    const double voronoi = (glm::dot(edges[j], edges[j]) * cotangents[j] +
                            glm::dot(edges[k], edges[k]) * cotangents[k]) /
                           8;
    shares[i] = !obtuse ? voronoi : area / (cotangents[i] < 0 ? 2 : 4);
  }
  return shares;
}

// The (uu, uv, vv) that best takes each edge to the change of normal along it.
glm::dvec3 fit_form(const Corners& edges, const Corners& normals, const glm::dvec3& u_axis,
                    const glm::dvec3& v_axis, double size) {
  glm::dmat3 system(0);
  glm::dvec3 target(0);
  for (int i = 0; i < 3; ++i) {
    const double u = glm::dot(edges[i], u_axis) / size;
    const double v = glm::dot(edges[i], v_axis) / size;
    const glm::dvec3 change = normals[(i + 2) % 3] - normals[(i + 1) % 3];
    const glm::dvec3 first(u, v, 0);
    const glm::dvec3 second(0, u, v);
    system += glm::outerProduct(first, first) + glm::outerProduct(second, second);
    target += first * glm::dot(change, u_axis) + second * glm::dot(change, v_axis);
  }
  return glm::inverse(system) * target / size;
}

}  // namespace

std::vector<glm::vec2> principal_curvatures(const Mesh& mesh) {
  const Weld& weld = mesh.weld();
  const std::vector<glm::vec3> normals = point_normals(mesh);
  std::vector<FormSum> sums(weld.count);
  for (const glm::uvec3& triangle : mesh.layout().triangles) {
    const glm::uvec3 points = weld.points(triangle);
    const Corners p = corners_of(mesh.positions(), triangle);
    const Corners edges{p[2] - p[1], p[0] - p[2], p[1] - p[0]};
    const double size = glm::length(edges[0]) + glm::length(edges[1]) + glm::length(edges[2]);
    const glm::dvec3 cross = glm::cross(edges[0], edges[1]);
    const double area = glm::length(cross) / 2;
    // A sliver says nothing about the direction across it.
    if (!(area > 1e-6 * size * size)) continue;

    const glm::dvec3 face = cross / (2 * area);
    const glm::dvec3 u_axis = glm::normalize(edges[0]);
    const glm::dvec3 v_axis = glm::cross(face, u_axis);
    const Corners n = corners_of(normals, points);
    const glm::dvec3 form = fit_form(edges, n, u_axis, v_axis, size);
    const glm::dvec3 areas = corner_areas(edges, area);
    for (int i = 0; i < 3; ++i) {
      // The least rotation that lays the face in the vertex's tangent plane.
      const glm::dvec3 normal = glm::dot(face, n[i]) < 0 ? -n[i] : n[i];
      const glm::dvec3 lean = (face + normal) / (1 + glm::dot(face, normal));
      const glm::dvec3 u = u_axis - lean * glm::dot(u_axis, normal);
      const glm::dvec3 v = v_axis - lean * glm::dot(v_axis, normal);
      FormSum& sum = sums[points[i]];
      sum.add(u, u, form[0] * areas[i]);
      sum.add(u, v, form[1] * areas[i] * 2);
      sum.add(v, v, form[2] * areas[i]);
      sum.weight += areas[i];
    }
  }
  std::vector<glm::vec2> curvatures(weld.point_of.size());
  for (size_t i = 0; i < curvatures.size(); ++i)
    curvatures[i] = sums[weld.point_of[i]].eigenvalues();
  return curvatures;
}

double curvature_percentile(const std::vector<glm::vec2>& curvatures, double share) {
  std::vector<float> sizes;
  sizes.reserve(curvatures.size() * 2);
  for (const glm::vec2& pair : curvatures) {
    sizes.push_back(std::abs(pair.x));
    sizes.push_back(std::abs(pair.y));
  }
  const auto place =
      sizes.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(sizes.size() - 1));
  std::nth_element(sizes.begin(), place, sizes.end());
  return *place;
}

}  // namespace chiaro::geometry
