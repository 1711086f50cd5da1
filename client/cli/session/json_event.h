#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace chiaro::cli {

// One line of `--json`.
class JsonEvent {
 public:
  explicit JsonEvent(std::string_view event) { text("event", event); }

  JsonEvent& text(std::string_view key, std::string_view value);
  JsonEvent& texts(std::string_view key, const std::vector<std::string>& values);
  JsonEvent& number(std::string_view key, double value);

  std::string line() const { return "{" + members_ + "}\n"; }

 private:
  JsonEvent& add(std::string_view key, const std::string& json);

  std::string members_;
};

}  // namespace chiaro::cli
