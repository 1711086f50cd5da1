#pragma once

#include <assimp/mesh.h>

#include <functional>

#include "client/import/mesh/geometry.h"

namespace chiaro::importer {

// Gives a bone's index among the skin's joints. Null asks for the joint that holds vertices which
// no bone moves.
using JointFinder = std::function<uint32_t(const aiBone*)>;

// Checked and welded triangles. Without a `JointFinder` bones are not read.
Geometry read_assimp_mesh(const aiMesh& mesh, bool srgb_colors, const JointFinder& joint_of);

}  // namespace chiaro::importer
