#include "client/import/plain/ply_table.h"

#include <array>
#include <bit>
#include <cstring>

#include "client/import/model/tokenizer.h"

namespace chiaro::importer {
namespace {

enum class Encoding { text, little_endian, big_endian };

PlyType type_named(std::string_view name) {
  static constexpr std::array<std::string_view, 16> names{
      "char", "uchar", "short", "ushort", "int",   "uint",   "float",   "double",
      "int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"};
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) reject("{} is not a PLY type", quoted_word(name));
  return static_cast<PlyType>((found - names.begin()) % 8);
}

Encoding encoding_named(std::string_view name) {
  if (name == "ascii") return Encoding::text;
  if (name == "binary_little_endian") return Encoding::little_endian;
  if (name == "binary_big_endian") return Encoding::big_endian;
  reject("{} is not a PLY format", quoted_word(name));
}

PlyProperty read_property(Tokenizer& words) {
  PlyProperty property;
  property.is_list = words.peek() == "list";
  if (property.is_list) {
    words.next();
    property.size_type = type_named(words.next());
  }
  property.type = type_named(words.next());
  property.name = words.next();
  return property;
}

// Leaves `lines` at the first byte of the data.
Encoding read_header(Tokenizer& lines, PlyTables& tables) {
  Encoding encoding = Encoding::text;
  for (lines.rest_of_line(); !lines.done();) {
    Tokenizer words(lines.rest_of_line());
    const std::string_view keyword = words.next();
    if (keyword == "end_header") return encoding;
    if (lines.done()) break;
    if (keyword == "format") {
      encoding = encoding_named(words.next());
    } else if (keyword == "element") {
      PlyElement& element = tables.elements.emplace_back(PlyElement{std::string(words.next())});
      if (!parse_word(words.next(), element.rows)) reject("an element's count is not a number");
    } else if (keyword == "property") {
      if (tables.elements.empty()) reject("a property comes before any element");
      tables.elements.back().properties.push_back(read_property(words));
    } else if (keyword == "comment" && lower_case(words.next()) == "texturefile") {
      tables.textures.emplace_back(trimmed(words.rest_of_line()));
    }
  }
  reject("the file is cut short in its header");
}

class BinaryNumbers {
 public:
  BinaryNumbers(std::string_view bytes, bool swapped) : bytes_(bytes), swapped_(swapped) {}

  double operator()(PlyType type) {
    switch (type) {
      case PlyType::int8: return take<int8_t>();
      case PlyType::uint8: return take<uint8_t>();
      case PlyType::int16: return take<int16_t>();
      case PlyType::uint16: return take<uint16_t>();
      case PlyType::int32: return take<int32_t>();
      case PlyType::uint32: return take<uint32_t>();
      case PlyType::float32: return take<float>();
      case PlyType::float64: break;
    }
    return take<double>();
  }

  std::string_view rest() const { return bytes_; }

 private:
  template <typename Number>
  Number take() {
    std::array<char, sizeof(Number)> raw{};
    if (bytes_.size() < raw.size()) reject("the file is cut short");
    std::memcpy(raw.data(), bytes_.data(), raw.size());
    bytes_.remove_prefix(raw.size());
    if (swapped_) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }

  std::string_view bytes_;
  bool swapped_;
};

template <typename Numbers>
void read_row(PlyElement& element, Numbers& next) {
  for (PlyProperty& property : element.properties) {
    uint32_t size = 1;
    if (property.is_list) {
      const double stated = next(property.size_type);
      if (!(stated >= 0 && stated <= UINT32_MAX)) reject("a list has {} entries", stated);
      size = property.sizes.emplace_back(static_cast<uint32_t>(stated));
    }
    for (uint32_t i = 0; i < size; ++i) property.values.push_back(next(property.type));
  }
}

template <typename Numbers>
void read_rows(PlyTables& tables, Numbers&& next) {
  for (PlyElement& element : tables.elements) {
    for (size_t row = 0; row < element.rows && !element.properties.empty(); ++row) {
      try {
        read_row(element, next);
      } catch (const Error& error) {
        reject("{} at {} {} of {}", error.what(), element.name, row + 1, element.rows);
      }
    }
  }
}

}  // namespace

PlyTables read_ply_tables(std::string_view bytes) {
  PlyTables tables;
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.remove_prefix(3);
  // Binary data must not pass through the text decoder.
  constexpr size_t format_within = 4096;
  const bool is_binary =
      bytes.substr(0, format_within).find("\nformat binary") != std::string::npos;
  const std::string decoded = is_binary ? "" : decode_text(bytes);
  const std::string_view content = is_binary ? bytes : decoded;
  Tokenizer words(content);
  if (lower_case(words.peek()) != "ply") reject("this is not a PLY file");
  const Encoding encoding = read_header(words, tables);
  if (encoding != Encoding::text) {
    if (!is_binary) reject("the header of this binary PLY file is not plain ASCII");
    BinaryNumbers numbers(content.substr(words.offset()), encoding == Encoding::big_endian);
    read_rows(tables, numbers);
    tables.spare_bytes = numbers.rest().find_last_not_of(std::string_view(" \r\n\0", 4)) + 1;
    return tables;
  }
  try {
    read_rows(tables, [&words](PlyType type) {
      const std::string_view word = words.next();
      double number = 0;
      if (word.empty()) reject("the file is cut short");
      if (!parse_word(word, number)) reject("expected a number, found {}", quoted_word(word));
      if (type < PlyType::float32 && number != std::floor(number)) {
        reject("expected a whole number, found {}", quoted_word(word));
      }
      return number;
    });
    if (!words.next().empty()) reject("there is more data than the header states");
  } catch (const Error& error) {
    throw Error(error.code(), error.reason(), {}, words.line());
  }
  return tables;
}

}  // namespace chiaro::importer
