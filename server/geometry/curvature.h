// Principal curvatures after Rusinkiewicz 2004, on the mesh welded by position.
#pragma once

#include "server/geometry/mesh.h"

namespace chiaro::geometry {

// For each vertex, the larger first, per unit of the mesh's coordinates. Convex is positive.
std::vector<glm::vec2> principal_curvatures(const Mesh& mesh);

// Taken over the magnitudes of both curvatures at all vertices.
double curvature_percentile(const std::vector<glm::vec2>& curvatures, double share);

}  // namespace chiaro::geometry
