#pragma once

#include <string_view>

#include "client/import/rewrite/prepared_file.h"

namespace chiaro::importer {

// Rewrites a Collada file so that Assimp reads it correctly.
PreparedFile prepare_collada(std::string_view bytes);

}  // namespace chiaro::importer
