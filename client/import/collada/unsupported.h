#pragma once

#include <pugixml.hpp>
#include <string>
#include <vector>

namespace chiaro::importer {

// A warning for each feature in the file that Assimp would silently ignore.
std::vector<std::string> unsupported_in_collada(const pugi::xml_document& document);

}  // namespace chiaro::importer
