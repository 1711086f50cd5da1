#pragma once

#include "client/import/mesh/geometry.h"

namespace chiaro::importer {

// Gives every vertex a unit normal. Those that had none are smooth over the surface as welded by
// position, and are split along its creases.
void complete_normals(Geometry& geometry);

// Gives normal offsets to morph targets that move vertices and have none, so that shading follows.
void complete_morph_normals(Geometry& geometry);

}  // namespace chiaro::importer
