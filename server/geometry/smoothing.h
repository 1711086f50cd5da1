#pragma once

#include "server/geometry/mesh.h"

namespace chiaro::geometry {

// For each vertex, the normal smoothed along the surface at scales that double, from about 1/150
// to 1/20 of the mesh's diameter. Takes time in proportion to the mesh's size at any scale.
std::vector<SmoothedNormals> smooth_at_scales(const Mesh& mesh);

}  // namespace chiaro::geometry
