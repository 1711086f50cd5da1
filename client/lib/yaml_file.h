#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "proto/base/error.h"
#include "proto/schema/datum.h"

namespace chiaro {

// A scene or style file's tree, kept so that later errors can be traced to their line.
class YamlFile {
 public:
  YamlFile(std::filesystem::path path, std::vector<std::string>& warnings);

  const std::filesystem::path& path() const { return path_; }

  // Runs `work`, and puts the file and line in front of any error from it.
  void reading(const std::function<void()>& work) const;

  // An error about the value at `inner_path` from the file's top, with the file and line in front.
  Error located(const Error& error, const std::string& inner_path) const;

  // Without `blobs`.
  Datum tree;
  Datum blobs;

 private:
  Error unquoted_color() const;

  std::filesystem::path path_;
  int unquoted_color_line_ = 0;
};

// Goes by the extension, or failing that by how the file starts.
bool is_yaml_file(const std::filesystem::path& path);

}  // namespace chiaro
