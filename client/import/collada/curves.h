#pragma once

#include <pugixml.hpp>

namespace chiaro::importer {

// Rewrites the file's samplers with straight keys. False if one is left as it was, because it is
// incomplete, cardinal or a B-spline.
bool straighten_collada_curves(pugi::xml_document& document);

}  // namespace chiaro::importer
