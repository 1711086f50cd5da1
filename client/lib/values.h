// Values for edits, from and to what a user types.
#pragma once

#include <google/protobuf/struct.pb.h>

#include <string>

#include "client/lib/assets.h"

namespace chiaro {

// Reads YAML as the value at a path. Files that it names, at any depth and from the current
// folder, join `assets`.
google::protobuf::Value parse_value(const std::string& path, const std::string& yaml,
                                    Assets& assets);

// The same for a new entry of the list at `path`.
google::protobuf::Value parse_entry(const std::string& path, const std::string& yaml,
                                    Assets& assets);

// YAML in the form and order of a scene file. The empty path is the whole scene.
std::string format_value(const std::string& path, const google::protobuf::Value& value);

}  // namespace chiaro
