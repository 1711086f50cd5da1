// The path grammar:
//
//   path    = name { "." name | "[" digits "]" }
//   name    = any text without  . [ ] " =  |  a double-quoted string with backslash escapes
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace chiaro {

struct PathSegment {
  std::string name;
  // For "[3]", which has no name; otherwise -1.
  int index = -1;

  bool operator==(const PathSegment&) const = default;
};

using Path = std::vector<PathSegment>;

Path parse_path(std::string_view text);
std::string format_path(const Path& path);
// Quoted if it needs to be.
std::string path_name(std::string_view name);

bool starts_with(const Path& path, const Path& prefix);
// For paths as `format_path` writes them. Everything is under the empty path.
bool is_at_or_under(std::string_view path, std::string_view prefix);

// The place of the "=" that ends the path in "PATH=VALUE"; npos if there is none.
size_t find_assignment(std::string_view text);

}  // namespace chiaro
