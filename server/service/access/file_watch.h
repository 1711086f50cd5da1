#pragma once

#include <string>
#include <vector>

namespace chiaro::service {

// Notices changes to a few small files by reading them, which also follows renames and links.
class FileWatch {
 public:
  // Make it before the files are first used, so that no change falls in between.
  explicit FileWatch(std::vector<std::string> files);

  // True once for each change, when two calls in a row have read the same, so that a file that is
  // being written is not taken for whole.
  bool has_changed();

 private:
  std::string fingerprint() const;

  std::vector<std::string> files_;
  std::string reported_;
  std::string last_seen_;
};

}  // namespace chiaro::service
