#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace chiaro::importer {

// Cuts a polygon, convex or not, into triangles of the same winding, and appends their indices.
// `points[i]` is the position of `corners[i]`.
void triangulate(std::span<const uint32_t> corners, std::span<const glm::dvec3> points,
                 std::vector<uint32_t>& indices);

}  // namespace chiaro::importer
