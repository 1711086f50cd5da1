#pragma once

#include "client/import/gltf/file.h"
#include "client/import/mesh/geometry.h"

namespace chiaro::importer {

// Reads a primitive of triangles, strips or fans, compressed with Draco or not. The result is
// checked, and holds only the vertices that it uses.
Geometry read_primitive(GltfFile& file, const tinygltf::Primitive& primitive);

}  // namespace chiaro::importer
