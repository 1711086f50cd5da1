#include "proto/schema/path.h"

#include <algorithm>
#include <charconv>

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro {
namespace {

class PathParser {
 public:
  explicit PathParser(std::string_view text) : text_(text), rest_(text) {}

  Path parse() {
    Path path{{.name = name()}};
    while (!rest_.empty()) {
      if (take('[')) {
        path.push_back({.index = index()});
      } else if (take('.')) {
        path.push_back({.name = name()});
      } else {
        expected(R"("." or "[")");
      }
    }
    return path;
  }

 private:
  [[noreturn]] void expected(std::string_view what) const {
    reject("in the path {}, expected {} at character {}", one_line(text_), what,
           text_.size() - rest_.size() + 1);
  }

  bool take(char letter) {
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  int index() {
    int number = -1;
    const char* end = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number).ptr;
    if (number < 0) expected("a number from 0");
    rest_.remove_prefix(end - rest_.data());
    if (!take(']')) expected(R"("]")");
    return number;
  }

  std::string name() {
    if (take('"')) return quoted_name();
    const std::string_view word = rest_.substr(0, rest_.find_first_of(".[]\"="));
    if (word.empty()) expected("a name");
    rest_.remove_prefix(word.size());
    return std::string(word);
  }

  std::string quoted_name() {
    std::string word;
    while (!take('"')) {
      take('\\');
      if (rest_.empty()) expected("a closing quote");
      word += rest_.front();
      rest_.remove_prefix(1);
    }
    if (word.empty()) expected("a name");
    return word;
  }

  std::string_view text_;
  std::string_view rest_;
};

}  // namespace

Path parse_path(std::string_view text) {
  if (text.size() > 4 * limits::text_bytes) reject("the path is too long");
  if (trimmed(text).empty()) reject("the path is empty");
  return PathParser(trimmed(text)).parse();
}

std::string path_name(std::string_view name) {
  if (!name.empty() && name.find_first_of(".[]\"=\\ \t\r\n") == std::string_view::npos) {
    return std::string(name);
  }
  std::string text = "\"";
  for (const char letter : name) {
    if (letter == '"' || letter == '\\') text += '\\';
    text += letter;
  }
  return text + '"';
}

std::string format_path(const Path& path) {
  std::string text;
  for (const PathSegment& segment : path) {
    if (segment.index >= 0) {
      text += fmt::format("[{}]", segment.index);
    } else {
      text += (text.empty() ? "" : ".") + path_name(segment.name);
    }
  }
  return text;
}

bool starts_with(const Path& path, const Path& prefix) {
  return path.size() >= prefix.size() && std::equal(prefix.begin(), prefix.end(), path.begin());
}

bool is_at_or_under(std::string_view path, std::string_view prefix) {
  if (!path.starts_with(prefix)) return false;
  return prefix.empty() || path.size() == prefix.size() || path[prefix.size()] == '.' ||
         path[prefix.size()] == '[';
}

size_t find_assignment(std::string_view text) {
  bool quoted = false;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '=' && !quoted) return i;
    if (text[i] == '"') quoted = !quoted;
    if (text[i] == '\\' && quoted) ++i;
  }
  return std::string_view::npos;
}

}  // namespace chiaro
