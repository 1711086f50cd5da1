// Short ways to write edits and paths.
#pragma once

#include <algorithm>
#include <glm/vec3.hpp>
#include <string>
#include <vector>

#include "chiaro/v1/edit.pb.h"
#include "proto/schema/datum.h"
#include "proto/schema/leaf.h"
#include "proto/schema/path.h"

namespace chiaro::viewer {

using Edits = std::vector<pb::Edit>;

pb::Value text_value(const std::string& text);
pb::Value flag_value(bool flag);
pb::Value vector_of(const glm::dvec3& vector);
Datum datum_of(const Message& message);

pb::Edit set_edit(const std::string& path, const Datum& value);
pb::Edit set_edit(const std::string& path, const pb::Value& value);
pb::Edit key_edit(const std::string& path, double time, const pb::Value& value);
// At the end if `index` is negative.
pb::Edit insert_edit(const std::string& list, const Datum& entry, int index = -1);
pb::Edit move_edit(const std::string& path, int index);
pb::Edit rename_edit(const std::string& path, const std::string& name);
pb::Edit remove_edit(const std::string& path);

inline std::string entry_path(const std::string& list, const std::string& name) {
  return list + "." + path_name(name);
}
inline std::string entry_path(const std::string& list, int index) {
  return list + "[" + std::to_string(index) + "]";
}

// Null if the list has no entry of that name.
template <typename List>
const typename List::value_type* find_named(const List& list, const std::string& name) {
  const auto found = std::find_if(list.begin(), list.end(),
                                  [&](const auto& entry) { return entry.name() == name; });
  return found != list.end() ? &*found : nullptr;
}

// A name that no entry has: `stem`, or `stem-2`, `stem-3` and so on.
template <typename List>
std::string unused_name(const List& list, const std::string& stem) {
  std::string name = stem;
  for (int number = 2; find_named(list, name) != nullptr; ++number) {
    name = stem + "-" + std::to_string(number);
  }
  return name;
}

}  // namespace chiaro::viewer
