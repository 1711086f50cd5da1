#pragma once

#include <string>

#include "client/import/model/builder.h"

namespace chiaro::importer {

// Adds a whole glTF, GLB or VRM file to `builder`.
void import_gltf(std::string bytes, Builder& builder);

}  // namespace chiaro::importer
