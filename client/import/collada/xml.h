// XML helpers for rewriting a Collada file.
#pragma once

#include <map>
#include <pugixml.hpp>
#include <string>

namespace chiaro::importer {

using XmlNode = pugi::xml_node;

// The elements that an XPath query finds, keyed by their URL, "#ID".
inline std::map<std::string, XmlNode> by_url(const XmlNode& start, const char* query) {
  std::map<std::string, XmlNode> elements;
  for (const pugi::xpath_node& found : start.select_nodes(query)) {
    elements.try_emplace(std::string("#") + found.node().attribute("id").value(), found.node());
  }
  return elements;
}

inline void set_attribute(XmlNode element, const char* name, const std::string& value) {
  element.remove_attribute(name);
  element.append_attribute(name) = value.c_str();
}

}  // namespace chiaro::importer
