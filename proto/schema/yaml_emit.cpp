#include <yaml-cpp/emitter.h>
#include <yaml-cpp/emittermanip.h>

#include <algorithm>

#include "proto/base/text.h"
#include "proto/schema/yaml.h"

namespace chiaro {
namespace {

constexpr size_t flow_width = 72;

// Roughly the length on one line, counted no further than `flow_width`.
size_t width_of(const Datum& datum) {
  size_t width = datum.as_text().size() + 2;
  for (const Datum& child : datum.children) {
    if (width > flow_width) break;
    width += child.key.size() + width_of(child) + 2;
  }
  return width;
}

void emit_text(YAML::Emitter& out, const std::string& text) {
  const Datum bare{.kind = Datum::Kind::bare, .text = text};
  // Any YAML reader must take it for text, and some read dates, hex and the like as numbers.
  // The emitter itself lets some line breaks through unquoted.
  const bool is_word = !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
                       std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
  // Older ones stop at a colon inside braces.
  const bool has_colon = text.find(':') != std::string::npos;
  if (!is_word || has_colon || bare.as_flag() || lower_case(text) == "null")
    out << YAML::DoubleQuoted;
  out << text;
}

// YAML 1.1 takes "1e-07", which has no point, for text.
std::string number_text(const Datum& datum) {
  std::string text = datum.as_text();
  const size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) {
    text.insert(exponent, ".0");
  }
  return text;
}

void emit(YAML::Emitter& out, const Datum& datum, bool top) {
  const bool is_vector = std::ranges::all_of(
      datum.children, [](const Datum& child) { return child.kind == Datum::Kind::number; });
  switch (datum.kind) {
    case Datum::Kind::null: out << YAML::Null; break;
    case Datum::Kind::number: out << number_text(datum); break;
    case Datum::Kind::text: emit_text(out, datum.text); break;
    case Datum::Kind::list:
      if (is_vector || width_of(datum) <= flow_width) out << YAML::Flow;
      out << YAML::BeginSeq;
      for (const Datum& child : datum.children) emit(out, child, false);
      out << YAML::EndSeq;
      break;
    case Datum::Kind::map:
      if (!top && width_of(datum) <= flow_width) out << YAML::Flow;
      out << YAML::BeginMap;
      for (const Datum& child : datum.children) {
        out << YAML::Key;
        emit_text(out, child.key);
        out << YAML::Value;
        emit(out, child, false);
      }
      out << YAML::EndMap;
      break;
    default: out << datum.as_text();
  }
}

}  // namespace

std::string emit_yaml(const Datum& datum) {
  YAML::Emitter out;
  emit(out, datum, true);
  return std::string(out.c_str()) + "\n";
}

}  // namespace chiaro
