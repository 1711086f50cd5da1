#pragma once

#include "client/import/model/builder.h"
#include "client/import/plain/model.h"

namespace chiaro::importer {

// Adds an OBJ, PLY or STL model to `builder`, with the material libraries that it names.
void import_plain(PlainModel plain, Builder& builder);

}  // namespace chiaro::importer
