#include "client/cli/session/json_event.h"

#include <fmt/core.h>

#include <cmath>

#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

// A file's name may be any bytes, and JSON may not.
std::string json_string(std::string_view text) {
  return in_quotes(is_utf8(text) ? std::string(text) : one_line(text, 4 * text.size() + 4));
}

}  // namespace

JsonEvent& JsonEvent::text(std::string_view key, std::string_view value) {
  return add(key, json_string(value));
}

JsonEvent& JsonEvent::texts(std::string_view key, const std::vector<std::string>& values) {
  std::vector<std::string> items;
  for (const std::string& value : values) items.push_back(json_string(value));
  return add(key, "[" + joined(items) + "]");
}

JsonEvent& JsonEvent::number(std::string_view key, double value) {
  return add(key, fmt::format("{}", std::round(value * 1000) / 1000));
}

JsonEvent& JsonEvent::add(std::string_view key, const std::string& json) {
  members_ += fmt::format("{}{}: {}", members_.empty() ? "" : ", ", in_quotes(key), json);
  return *this;
}

}  // namespace chiaro::cli
