#pragma once

#include <string>
#include <vector>

#include "client/import/fbx/objects.h"

namespace chiaro::importer {

bool is_orthographic(const FbxRecord& camera);

// A warning for each feature in the file that Assimp would silently ignore.
std::vector<std::string> unsupported_in_fbx(const FbxObjects& objects);

}  // namespace chiaro::importer
