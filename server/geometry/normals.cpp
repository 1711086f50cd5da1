#include "server/geometry/normals.h"

namespace chiaro::geometry {

std::vector<glm::vec3> vertex_normals(const std::vector<glm::vec3>& positions,
                                      const std::vector<glm::uvec3>& triangles, const Weld& weld) {
  std::vector<glm::vec3> sums(weld.count, glm::vec3(0));
  std::vector<glm::vec3> first_faces(weld.count, glm::vec3(0));
  for (const glm::uvec3& triangle : triangles) {
    const Corners p = corners_of(positions, triangle);
    const glm::dvec3 face = glm::cross(p[1] - p[0], p[2] - p[0]);
    const double twice_area = glm::length(face);
    if (twice_area == 0) continue;
    for (int i = 0; i < 3; ++i) {
      const double along = glm::dot(p[(i + 1) % 3] - p[i], p[(i + 2) % 3] - p[i]);
      const uint32_t point = weld.point_of[triangle[i]];
      sums[point] += face * (std::atan2(twice_area, along) / twice_area);
      if (first_faces[point] == glm::vec3(0)) first_faces[point] = face / twice_area;
    }
  }
  std::vector<glm::vec3> normals(positions.size());
  for (size_t i = 0; i < normals.size(); ++i) {
    const uint32_t point = weld.point_of[i];
    // Faces that are there twice, back to back, cancel and leave only rounding errors.
    const bool cancelled = glm::length(sums[point]) < 1e-4F;
    normals[i] = unit_or(cancelled ? first_faces[point] : sums[point], {0, 0, 1});
  }
  return normals;
}

void repair_normals(std::vector<glm::vec3>& normals, const std::vector<glm::vec3>& positions,
                    const std::vector<glm::uvec3>& triangles) {
  std::vector<glm::vec3> from_faces;
  for (size_t i = 0; i < normals.size(); ++i) {
    normals[i] = unit_or(normals[i], glm::vec3(0));
    if (normals[i] != glm::vec3(0)) continue;
    if (from_faces.empty())
      from_faces = vertex_normals(positions, triangles, unwelded(normals.size()));
    normals[i] = from_faces[i];
  }
}

std::vector<glm::vec4> uv_tangents(const std::vector<glm::vec3>& positions,
                                   const std::vector<glm::vec3>& normals,
                                   const std::vector<glm::vec2>& uvs,
                                   const std::vector<glm::uvec3>& triangles) {
  std::vector<glm::vec3> along_u(positions.size(), glm::vec3(0));
  std::vector<glm::vec3> along_v(positions.size(), glm::vec3(0));
  for (const glm::uvec3& triangle : triangles) {
    const Corners p = corners_of(positions, triangle);
    const glm::dvec2 first = uvs[triangle.y] - uvs[triangle.x];
    const glm::dvec2 second = uvs[triangle.z] - uvs[triangle.x];
    const double turn = glm::sign(first.x * second.y - first.y * second.x);
    const glm::dvec3 u = ((p[1] - p[0]) * second.y - (p[2] - p[0]) * first.y) * turn;
    const glm::dvec3 v = ((p[2] - p[0]) * first.x - (p[1] - p[0]) * second.x) * turn;
    for (int i = 0; i < 3; ++i) {
      along_u[triangle[i]] += unit_or(u, glm::dvec3(0));
      along_v[triangle[i]] += unit_or(v, glm::dvec3(0));
    }
  }
  std::vector<glm::vec4> tangents(positions.size());
  for (size_t i = 0; i < tangents.size(); ++i) {
    const glm::vec3& normal = normals[i];
    // A zero tangent tells the shader to follow the meridian.
    const glm::vec3 tangent =
        unit_or(along_u[i] - normal * glm::dot(normal, along_u[i]), glm::vec3(0));
    tangents[i] = {tangent, glm::dot(glm::cross(normal, tangent), along_v[i]) > 0 ? -1 : 1};
  }
  return tangents;
}

}  // namespace chiaro::geometry
