#pragma once

#include <string>

#include "client/import/model/builder.h"

namespace chiaro::importer {

// Each adds a whole file to `builder`.
void import_fbx(std::string bytes, Builder& builder);
void import_collada(const std::string& bytes, Builder& builder);

}  // namespace chiaro::importer
