#pragma once

#include "client/import/geometry.h"
#include "client/import/gltf_file.h"

namespace chiaro {

// Reads a primitive of triangles, strips or fans, compressed with Draco or not. The result is
// checked, and holds only the vertices that it uses.
Geometry read_primitive(GltfFile& file, const tinygltf::Primitive& primitive);

}  // namespace chiaro
