#include "server/service/support/log.h"

#include <fmt/chrono.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/base/text.h"

namespace chiaro::service {
namespace {

thread_local LogFields thread_fields;

// Controls beyond ASCII, line separators and changes of direction, which some readers obey.
bool is_disruptive(char32_t letter) {
  return (letter >= 0x80 && letter <= 0x9F) || (letter >= 0x2028 && letter <= 0x202E) ||
         (letter >= 0x2066 && letter <= 0x2069);
}

// Every piece of a line passes through here, so no caller has to remember to escape.
std::string printable(std::string_view raw) {
  const std::string text = one_line(raw, 4000);
  std::string result;
  for (size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at]);
    const size_t length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    const std::string_view bytes = std::string_view(text).substr(at, length);
    char32_t letter = length == 1 ? lead : lead & (0x7FU >> length);
    for (const char next : bytes.substr(1)) letter = letter << 6 | (next & 0x3F);
    result += is_disruptive(letter) ? fmt::format("\\u{:04x}", static_cast<uint32_t>(letter))
                                    : std::string(bytes);
    at += length;
  }
  return result;
}

bool is_plain_word(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](unsigned char letter) {
    return letter < 0x80 && (std::isalnum(letter) != 0 || letter == '_' || letter == '.');
  });
}

std::string text_line(const std::string& time, std::string_view level, const std::string& message) {
  std::vector<std::string> fields;
  for (const auto& [name, value] : thread_fields) {
    fields.push_back(
        fmt::format("{}={}", name, is_plain_word(value) ? value : in_quotes(printable(value))));
  }
  return fmt::format("{} {}: {}{}\n", time, level,
                     fields.empty() ? "" : "[" + joined(fields, " ") + "] ", message);
}

std::string json_line(const std::string& time, std::string_view level, const std::string& message) {
  std::string line = fmt::format(R"({{"time":"{}","level":"{}")", time, level);
  for (const auto& [name, value] : thread_fields) {
    line += fmt::format(",\"{}\":{}", name, in_quotes(printable(value)));
  }
  return line + ",\"message\":" + in_quotes(message) + "}\n";
}

// systemd names the stream that leads to its journal, which reads a priority before each line.
bool writes_to_journal() {
  const char* stream = ::secure_getenv("JOURNAL_STREAM");
  struct stat file {};
  return stream != nullptr && ::fstat(STDERR_FILENO, &file) == 0 &&
         stream == fmt::format("{}:{}", file.st_dev, file.st_ino);
}

const char* journal_priority(spdlog::level::level_enum level) {
  if (level >= spdlog::level::err) return "<3>";
  if (level == spdlog::level::warn) return "<4>";
  return level == spdlog::level::info ? "<6>" : "<7>";
}

class LineFormatter : public spdlog::formatter {
 public:
  explicit LineFormatter(bool as_json) : as_json_(as_json) {}

  void format(const spdlog::details::log_msg& event, spdlog::memory_buf_t& out) override {
    using namespace std::chrono;
    const auto whole = floor<seconds>(event.time);
    const std::string time =
        fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(system_clock::to_time_t(whole)),
                    floor<milliseconds>(event.time - whole).count());
    const auto level = spdlog::level::to_string_view(event.level);
    const std::string message = printable({event.payload.data(), event.payload.size()});
    const std::string line =
        (to_journal_ ? journal_priority(event.level) : "") +
        (as_json_ ? json_line : text_line)(time, {level.data(), level.size()}, message);
    out.append(line.data(), line.data() + line.size());
  }

  std::unique_ptr<spdlog::formatter> clone() const override {
    return std::make_unique<LineFormatter>(as_json_);
  }

 private:
  bool as_json_;
  bool to_journal_ = writes_to_journal();
};

}  // namespace

void start_logging(const std::string& level, bool as_json) {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("chiarod"));
  spdlog::set_formatter(std::make_unique<LineFormatter>(as_json));
  spdlog::set_level(spdlog::level::from_str(level));
}

LogScope::LogScope(const LogFields& fields) : outer_count_(thread_fields.size()) {
  thread_fields.insert(thread_fields.end(), fields.begin(), fields.end());
}

LogScope::~LogScope() { thread_fields.resize(outer_count_); }

const LogFields& LogScope::fields() { return thread_fields; }

}  // namespace chiaro::service
