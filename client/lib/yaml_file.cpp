#include "client/lib/yaml_file.h"

#include <array>
#include <fstream>

#include "client/lib/bundle.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/reader.h"
#include "proto/schema/yaml.h"

namespace chiaro {

YamlFile::YamlFile(std::filesystem::path path, std::vector<std::string>& warnings)
    : path_(std::move(path)) {
  std::string text = read_file(path_, bundle_bytes);
  if (const int line = line_of_doubtful_encoding(text)) {
    warnings.push_back(fmt::format(
        "{}:{}: this line is not UTF-8, and was read as Windows-1252; save the file as UTF-8",
        path_.string(), line));
  }
  try {
    text = decode_text(text);
    blobs = lift_blobs(text);
    if (text.size() > limits::message_bytes) {
      fail(Code::exhausted, "the text is longer than the limit of {} MiB",
           limits::message_bytes / limits::mebibyte);
    }
    unquoted_color_line_ = line_of_unquoted_color(text);
    tree = parse_yaml(text);
  } catch (const Error& error) {
    // The comment may have swallowed a bracket, which the parser misses only later.
    if (unquoted_color_line_ != 0 && error.line() >= unquoted_color_line_) throw unquoted_color();
    throw error.in_file(path_);
  }
  const Datum* section = tree.find("blobs");
  if (section == nullptr || blobs.kind != Datum::Kind::null) return;
  const auto at = tree.children.begin() + (section - tree.children.data());
  blobs = std::move(*at);
  tree.children.erase(at);
}

void YamlFile::reading(const std::function<void()>& work) const {
  try {
    work();
  } catch (const Error& error) {
    // Only an error nearby shows that it was no comment: "#add more" looks like a colour too.
    constexpr int nearby = 2;
    if (unquoted_color_line_ != 0 && error.line() != 0 &&
        std::abs(error.line() - unquoted_color_line_) <= nearby) {
      throw unquoted_color();
    }
    throw located(error, error.path());
  }
}

Error YamlFile::located(const Error& error, const std::string& inner_path) const {
  return error.in_file(path_, line_of(tree, inner_path));
}

Error YamlFile::unquoted_color() const {
  return Error(Code::invalid,
               R"(YAML reads an unquoted # as a comment; quote the colour, as in "#ff8800")")
      .in_file(path_, unquoted_color_line_);
}

bool is_yaml_file(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".yaml" || extension == ".yml" || extension == ".json") return true;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::array<char, 1024> buffer{};
  std::ifstream(path, std::ios::binary).read(buffer.data(), buffer.size());
  // Leaves the ASCII of any encoding, and no byte-order mark.
  std::string start(buffer.begin(), buffer.end());
  std::erase_if(start, [](char letter) { return letter == 0 || (letter & 0x80) != 0; });
  for (const std::string& line : split(lower_case(start), '\n')) {
    if (trimmed(line).empty() || line.starts_with('#') || line.starts_with("---")) continue;
    return line.starts_with("version:");
  }
  return false;
}

}  // namespace chiaro
