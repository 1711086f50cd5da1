#pragma once

#include <string>

#include "client/import/rewrite/prepared_file.h"

namespace chiaro::importer {

// Rewrites a binary or text FBX file so that Assimp reads it correctly.
PreparedFile prepare_fbx(std::string bytes);

}  // namespace chiaro::importer
