#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/render/sequence.h"
#include "client/cli/session/json_event.h"

namespace chiaro::cli {

// Tells how far a shot is: by a bar on a terminal, by lines in a log, or as JSON. For one thread
// at a time.
class Progress {
 public:
  // `to_render` of the shot's frames are not finished yet.
  Progress(const Arguments& arguments, const Sequence& sequence, size_t to_render,
           Session& session);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear_bar(); }

  void frame_done(int frame);
  // A frame that was done is so no longer.
  void frame_lost() { --(rendered_ > 0 ? rendered_ : kept_); }
  // Something that the user should know, and the same for a script.
  void note(const std::string& text, const JsonEvent& event);
  // What is going on, beside the bar. A log gets a line when it changes.
  void set_status(const std::string& status);
  void finish(const std::vector<std::string>& videos);

 private:
  using Clock = std::chrono::steady_clock;

  std::optional<double> seconds_left() const;
  std::string tally() const;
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
