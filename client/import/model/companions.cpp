#include "client/import/model/companions.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

namespace fs = std::filesystem;

std::optional<fs::path> find_in_any_case(fs::path found, const fs::path& relative) {
  std::error_code ignored;
  for (const fs::path& part : relative) {
    fs::path next = found / part;
    if (!fs::exists(next, ignored)) {
      std::vector<fs::path> matches;
      for (const auto& entry : fs::directory_iterator(found, ignored)) {
        if (lower_case(entry.path().filename().string()) != lower_case(part.string())) continue;
        matches.push_back(entry.path());
      }
      if (matches.empty()) return std::nullopt;
      next = std::ranges::min(matches);
    }
    found = next;
  }
  return fs::is_regular_file(found, ignored) ? std::optional(found) : std::nullopt;
}

}  // namespace

std::optional<fs::path> find_companion(const fs::path& folder, std::string name,
                                       std::set<fs::path>& tried) {
  std::ranges::replace(name, '\\', '/');
  const fs::path written(name);
  for (const fs::path& candidate : {written, written.parent_path().filename() / written.filename(),
                                    written.filename(), "textures" / written.filename()}) {
    auto found = find_in_any_case(folder, candidate);
    tried.insert(found.value_or(folder / candidate));
    if (found) return found;
  }
  return std::nullopt;
}

std::string unescaped(std::string_view uri) {
  std::string text;
  for (size_t i = 0; i < uri.size(); ++i) {
    uint8_t byte = uri[i];
    if (uri[i] == '%' && i + 2 < uri.size()) {
      const char* digits = uri.data() + i + 1;
      uint8_t decoded = 0;
      if (std::from_chars(digits, digits + 2, decoded, 16).ptr == digits + 2) {
        byte = decoded;
        i += 2;
      }
    }
    text.push_back(static_cast<char>(byte));
  }
  return text;
}

}  // namespace chiaro::importer
