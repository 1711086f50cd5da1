#include "client/cli/render/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

constexpr const char* erase_line = "\r\x1b[K";

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::string clock_time(double seconds) {
  const long whole = std::lround(std::ceil(seconds));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Progress::Progress(const Arguments& arguments, const Sequence& sequence, size_t to_render,
                   Session& session)
    : arguments_(arguments),
      sequence_(sequence),
      session_(session),
      has_bar_(!arguments.json && ::isatty(STDERR_FILENO) != 0 &&
               environment_variable("TERM") != "dumb"),
      kept_(sequence.frames.size() - to_render) {
  JsonEvent event("start");
  event.number("total", sequence.frames.size()).number("kept", kept_);
  if (sequence.revision != 0) event.number("revision", sequence.revision);
  if (arguments.json) session.print(event.line());
  draw_bar();
}

// The first frame's time includes starting up, so it is left out.
std::optional<double> Progress::seconds_left() const {
  if (rendered_ < 2) return {};
  return seconds_since(first_done_) / (rendered_ - 1) *
         (sequence_.frames.size() - kept_ - rendered_);
}

std::string Progress::summary() const {
  const auto left = seconds_left();
  return fmt::format("{} of {}{}", kept_ + rendered_, sequence_.frames.size(),
                     left > 0 ? fmt::format(", {} left", clock_time(*left)) : "");
}

void Progress::draw_bar() const {
  if (!has_bar_) return;
  const size_t columns = terminal_width() - 1;
  const size_t width = std::min<size_t>(40, columns / 3);
  const size_t full = width * (kept_ + rendered_) / sequence_.frames.size();
  const std::string line = fmt::format("[{:{}}] {}{}{}", std::string(full, '='), width, summary(),
                                       status_.empty() ? "" : "; ", status_);
  std::fputs((erase_line + line.substr(0, columns)).c_str(), stderr);
}

void Progress::clear_bar() const {
  if (has_bar_) std::fputs(erase_line, stderr);
}

void Progress::frame_done(int frame) {
  if (++rendered_ == 1) first_done_ = Clock::now();
  if (has_bar_) return draw_bar();
  if (!arguments_.json) return report(fmt::format("frame {} ({})", frame, summary()));
  JsonEvent event("frame");
  event.number("frame", frame)
      .number("done", kept_ + rendered_)
      .number("total", sequence_.frames.size());
  if (!is_video(arguments_.output)) event.texts("files", sequence_.file_names(frame));
  if (const auto left = seconds_left()) event.number("seconds_left", *left);
  session_.print(event.line());
}

void Progress::note(const std::string& text, const JsonEvent& event) {
  if (arguments_.json) return session_.print(event.line());
  clear_bar();
  report(text);
  draw_bar();
}

void Progress::set_status(const std::string& status) {
  const bool is_news = std::exchange(status_, status) != status && !status.empty();
  if (has_bar_) return draw_bar();
  if (is_news) note(status, JsonEvent("status").text("message", status));
}

void Progress::finish(const std::vector<std::string>& videos) {
  clear_bar();
  const double seconds = seconds_since(start_);
  if (arguments_.json) {
    return session_.print(JsonEvent("done")
                              .number("rendered", rendered_)
                              .number("kept", kept_)
                              .number("seconds", seconds)
                              .texts("files", videos)
                              .texts("warnings", session_.warnings())
                              .line());
  }
  session_.print(fmt::format(
      "{}: {} {} rendered in {}{}{}\n", one_line(arguments_.output, 4096), rendered_,
      rendered_ == 1 ? "frame" : "frames", clock_time(seconds),
      kept_ > 0 ? fmt::format(", {} kept", kept_) : "",
      sequence_.revision != 0 ? fmt::format(", from revision {}", sequence_.revision) : ""));
}

}  // namespace chiaro::cli
