#pragma once

#include "server/geometry/weld.h"

namespace chiaro::geometry {

// For each vertex, the angle-weighted mean of the faces around its point.
std::vector<glm::vec3> vertex_normals(const std::vector<glm::vec3>& positions,
                                      const std::vector<glm::uvec3>& triangles, const Weld& weld);

// Makes normals unit vectors, and gives a zero one the normal of its faces.
void repair_normals(std::vector<glm::vec3>& normals, const std::vector<glm::vec3>& positions,
                    const std::vector<glm::uvec3>& triangles);

// Tangents along u. As in glTF, cross(normal, tangent) * w points up the image, against v.
std::vector<glm::vec4> uv_tangents(const std::vector<glm::vec3>& positions,
                                   const std::vector<glm::vec3>& normals,
                                   const std::vector<glm::vec2>& uvs,
                                   const std::vector<glm::uvec3>& triangles);

}  // namespace chiaro::geometry
