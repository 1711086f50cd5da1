// The importer's entry point.
#pragma once

#include "client/import/model/builder.h"

namespace chiaro::importer {

// Chooses the reader by the file's extension.
pb::ImportResult import_bytes(const std::filesystem::path& file, std::string bytes,
                              CompanionReader companions);

}  // namespace chiaro::importer
