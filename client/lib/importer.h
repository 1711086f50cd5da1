#pragma once

#include <filesystem>

#include "chiaro/v1/import.pb.h"

namespace chiaro {

// Reads a model file in a child process, since parsers crash on some damaged files. The result has
// one object and at least one blob. Errors and warnings name the file.
v1::ImportResult import_model(const std::filesystem::path& file);

}  // namespace chiaro
