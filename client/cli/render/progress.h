#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/render/sequence.h"
#include "client/cli/session/json_event.h"

namespace chiaro::cli {

// Reports a sequence's progress: by a bar on a terminal, by lines in a log, or as JSON. Not
// thread-safe.
class Progress {
 public:
  // `to_render` is the number of frames that are not finished yet.
  Progress(const Arguments& arguments, const Sequence& sequence, size_t to_render,
           Session& session);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear_bar(); }

  void frame_done(int frame);
  // A frame that was counted as done has since gone or been damaged.
  void frame_lost() { --(rendered_ > 0 ? rendered_ : kept_); }
  // Prints `text`, or `event` under --json.
  void note(const std::string& text, const JsonEvent& event);
  // Sets the text beside the bar. Without a bar, each change is printed as a line.
  void set_status(const std::string& status);
  void finish(const std::vector<std::string>& videos);

 private:
  using Clock = std::chrono::steady_clock;

  std::optional<double> seconds_left() const;
  std::string summary() const;
  void draw_bar() const;
  void clear_bar() const;

  const Arguments& arguments_;
  const Sequence& sequence_;
  Session& session_;
  const bool has_bar_;
  size_t kept_;
  size_t rendered_ = 0;
  std::string status_;
  const Clock::time_point start_ = Clock::now();
  Clock::time_point first_done_;
};

}  // namespace chiaro::cli
