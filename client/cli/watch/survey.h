// Some formats have no end mark, so that half a file still reads. What tells is how it compares
// with the last whole one.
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
  FileSurvey(Stamps stamps, std::vector<std::string> warnings, const FileSurvey& last_good);

  // Why the files seem unfinished; empty if they do not.
  std::string doubt(const FileSurvey& last_good) const;

  // Those that the last good load did not have.
  std::vector<std::string> new_warnings(const FileSurvey& last_good) const;

  // As when the same files are saved again.
  bool has_sizes_of(const FileSurvey& other) const;

 private:
  struct Text {
    bool ends_line = false;
    // Of an OBJ file. Loose ones belong to no face, line or point.
    size_t vertices = 0;
    size_t loose_vertices = 0;
    std::vector<uint32_t> face_hashes;
  };

  static void read_obj(std::istream& file, Text& text);
  static Text read_text(const std::filesystem::path& file);
  std::string doubt_of_text(const std::filesystem::path& file, const FileSurvey& last_good) const;

  Stamps stamps_;
  std::vector<std::string> warnings_;
  std::map<std::filesystem::path, Text> texts_;
};

}  // namespace chiaro::cli
