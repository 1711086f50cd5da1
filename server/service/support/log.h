// The daemon's log: one line for each event, as text or JSON. Write to it through spdlog.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace chiaro::service {

void start_logging(const std::string& level, bool as_json);

// Names are literals.
using LogFields = std::vector<std::pair<std::string_view, std::string>>;

// Adds fields to every line that this thread logs while it lives.
class LogScope {
 public:
  explicit LogScope(const LogFields& fields);
  LogScope(const LogScope&) = delete;
  LogScope& operator=(const LogScope&) = delete;
  ~LogScope();

  // To hand to another thread that works for this one.
  static const LogFields& fields();

 private:
  size_t outer_count_;
};

inline constexpr std::string_view request_id_field = "request_id";

}  // namespace chiaro::service
