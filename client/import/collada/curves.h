#pragma once

#include <pugixml.hpp>

namespace chiaro::importer {

// Rewrites the file's animation samplers with linear keys. False if one is left as it was, because
// it is incomplete, cardinal or a B-spline.
bool linearize_collada_curves(pugi::xml_document& document);

}  // namespace chiaro::importer
