#include "client/cli/watch/survey.h"

#include <algorithm>
#include <charconv>
#include <fstream>

#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

namespace fs = std::filesystem;

std::string extension_of(const fs::path& file) { return lower_case(file.extension().string()); }

bool is_handwritten(const fs::path& file) {
  return extension_of(file) == ".yaml" || extension_of(file) == ".yml";
}

bool has_no_end_mark(const fs::path& file) {
  return is_handwritten(file) || extension_of(file) == ".obj" || extension_of(file) == ".mtl";
}

// The importer goes on without a texture or a material that it cannot read.
bool reports_missing_part(const std::string& warning) {
  return warning.find(" left out") != std::string::npos || warning.ends_with(" is in no library");
}

}  // namespace

FileSurvey::FileSurvey(FileStamps stamps, std::vector<std::string> warnings,
                       const FileSurvey& last_good)
    : stamps_(std::move(stamps)), warnings_(std::move(warnings)) {
  for (const auto& [file, stamp] : stamps_) {
    if (stamp.size == 0 || !has_no_end_mark(file)) continue;
    const bool is_known = last_good.texts_.contains(file) && last_good.stamps_.at(file) == stamp;
    texts_[file] = is_known ? last_good.texts_.at(file) : read_text(file);
  }
}

void FileSurvey::read_obj(std::istream& file, Text& text) {
  std::vector<bool> used;
  for (std::string row; std::getline(file, row);) {
    std::string_view line = trimmed(row);
    if (line.size() < 2 || (line[1] != ' ' && line[1] != '\t')) continue;
    if (line[0] == 'v') used.push_back(false);
    if (line[0] != 'f' && line[0] != 'l' && line[0] != 'p') continue;
    uint32_t& hash = text.face_hashes.emplace_back();
    for (size_t gap = 1; gap != std::string_view::npos; gap = line.find_first_of(" \t")) {
      line = trimmed(line.substr(gap));
      int64_t index = 0;
      std::from_chars(line.data(), line.data() + line.size(), index);
      index += index < 0 ? std::ssize(used) : -1;
      if (index >= 0 && index < std::ssize(used)) used[index] = true;
      hash = hash * 1000003 + static_cast<uint32_t>(index);
    }
  }
  text.vertices = used.size();
  text.loose_vertices = std::count(used.begin(), used.end(), false);
}

FileSurvey::Text FileSurvey::read_text(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  Text text;
  if (extension_of(file) == ".obj") read_obj(stream, text);
  stream.clear();
  // Reads the last two bytes, so that a UTF-16 line end counts too.
  std::string end(2, ' ');
  stream.seekg(-2, std::ios::end).read(end.data(), 2);
  const char last = end[1] != '\0' ? end[1] : end[0];
  text.ends_line = last == '\n' || last == '\r';
  return text;
}

std::string FileSurvey::truncation_sign_in_text(const fs::path& file,
                                                const FileSurvey& last_good) const {
  if (!texts_.contains(file) || !last_good.texts_.contains(file)) return {};
  const Text& now = texts_.at(file);
  const Text& before = last_good.texts_.at(file);
  // A missing final newline is suspect in an exported file. People often leave it out, so a
  // handwritten file must also have shrunk.
  if (before.ends_line && !now.ends_line &&
      (!is_handwritten(file) || stamps_.at(file).size + 2 < last_good.stamps_.at(file).size)) {
    return fmt::format("{}: it stops in the middle of a line", file.string());
  }
  if (now.loose_vertices > before.loose_vertices) {
    return fmt::format("{}: no face uses {} of its vertices", file.string(), now.loose_vertices);
  }
  const auto& faces = now.face_hashes;
  if (now.vertices == before.vertices && faces.size() < before.face_hashes.size() &&
      std::equal(faces.begin(), faces.end(), before.face_hashes.begin())) {
    return fmt::format("{}: it lacks its last {} faces", file.string(),
                       before.face_hashes.size() - faces.size());
  }
  return {};
}

std::string FileSurvey::truncation_sign(const FileSurvey& last_good) const {
  bool a_part_has_changed = false;
  for (const auto& [file, before] : last_good.stamps_) {
    if (before.state != FileStamp::State::present) continue;
    const auto now = stamps_.find(file);
    // A file that was found under another letter case drops out of the stamps once it is deleted,
    // so it is checked here.
    if (now == stamps_.end()) {
      a_part_has_changed |= restamped({{file, before}}).at(file).state == FileStamp::State::missing;
      continue;
    }
    if (now->second == before) continue;
    if (std::string why = truncation_sign_in_text(file, last_good); !why.empty()) return why;
    const auto is_about_it = [prefix = file.string() + ":"](const std::string& warning) {
      return warning.starts_with(prefix);
    };
    a_part_has_changed |= !is_handwritten(file) && std::ranges::none_of(warnings_, is_about_it);
  }
  for (const std::string& warning : new_warnings(last_good)) {
    if (a_part_has_changed && reports_missing_part(warning)) return warning;
  }
  return {};
}

std::vector<std::string> FileSurvey::new_warnings(const FileSurvey& last_good) const {
  std::vector<std::string> warnings = warnings_;
  std::erase_if(warnings, [&](const std::string& warning) {
    return std::ranges::count(last_good.warnings_, warning) != 0;
  });
  return warnings;
}

bool FileSurvey::has_sizes_of(const FileSurvey& other) const {
  return std::ranges::equal(stamps_, other.stamps_, [](const auto& a, const auto& b) {
    return a.first == b.first && a.second.size == b.second.size;
  });
}

}  // namespace chiaro::cli
