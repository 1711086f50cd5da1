// Detects half-written files. Some formats have no end mark, so that half a file still parses; it
// shows only in comparison with the last complete load.
#pragma once

#include <istream>
#include <string>
#include <vector>

#include "client/cli/watch/files.h"

namespace chiaro::cli {

// What is known of the files of one successful load.
class FileSurvey {
 public:
  FileSurvey() = default;
  FileSurvey(FileStamps stamps, std::vector<std::string> warnings, const FileSurvey& last_good);

  // The reason why the files seem half-written; empty if they do not.
  std::string truncation_sign(const FileSurvey& last_good) const;

  // The warnings that the last good load did not have.
  std::vector<std::string> new_warnings(const FileSurvey& last_good) const;

  // Whether both have the same files with the same sizes, as after saving again without a change.
  bool has_sizes_of(const FileSurvey& other) const;

 private:
  struct Text {
    bool ends_line = false;
    // For OBJ files only. A loose vertex belongs to no face, line or point.
    size_t vertices = 0;
    size_t loose_vertices = 0;
    std::vector<uint32_t> face_hashes;
  };

  static void read_obj(std::istream& file, Text& text);
  static Text read_text(const std::filesystem::path& file);
  std::string truncation_sign_in_text(const std::filesystem::path& file,
                                      const FileSurvey& last_good) const;

  FileStamps stamps_;
  std::vector<std::string> warnings_;
  std::map<std::filesystem::path, Text> texts_;
};

}  // namespace chiaro::cli
