#include "client/import/collada/unsupported.h"

#include <algorithm>
#include <string_view>

#include "client/import/rewrite/warnings.h"

namespace chiaro::importer {

std::vector<std::string> unsupported_in_collada(const pugi::xml_document& document) {
  const pugi::xpath_node_set targets = document.select_nodes("//channel/@target");
  const auto animates = [&](std::initializer_list<std::string_view> properties) {
    return std::ranges::any_of(targets, [&](const pugi::xpath_node& found) {
      const std::string_view target = found.attribute().value();
      return std::ranges::count(properties, target.substr(target.rfind('/') + 1)) > 0;
    });
  };
  const auto has = [&](const char* query) { return !document.select_nodes(query).empty(); };
  std::vector<std::string> warnings;
  if (has("//visibility[. = 0 or . = 'false']")) warnings.emplace_back(hidden_nodes_warning);
  if (animates({"visibility", "hide_render"})) warnings.emplace_back(visibility_keys_warning);
  if (has("//orthographic")) warnings.emplace_back(orthographic_warning);
  if (animates({"xfov", "yfov", "xmag", "ymag"})) warnings.emplace_back(lens_keys_warning);
  if (animates({"color", "diffuse"})) warnings.emplace_back(color_keys_warning);
  if (has("//rotateUV[. < 0 or . > 0]")) warnings.emplace_back(turned_textures_warning);
  return warnings;
}

}  // namespace chiaro::importer
