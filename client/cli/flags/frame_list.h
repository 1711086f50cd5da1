// Frame numbers and rates, as users write them.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace chiaro::cli {

// In the order given, each frame once.
using FrameList = std::vector<int>;

inline constexpr int max_frames = 1'000'000;

// "1-48", "1,5,10-20", "1-99x2", "-10--1" or "48-1x-1". Throws `UsageError`, naming the flag.
FrameList parse_frames(const std::string& flag, const std::string& text);
// The inverse of `parse_frames`.
std::string format_frames(std::span<const int> frames);

// The frames in which a turntable goes round once.
struct Turntable {
  int first = 0;
  int last = 0;

  // The range over which `frames` play as a seamless loop.
  static Turntable over(const FrameList& frames);
  double degrees_at(int frame) const;
};

struct FrameRate {
  double frames = 24;
  double seconds = 1;

  // "24", "29.97" or "30000/1001". Throws `UsageError`.
  static FrameRate parse(const std::string& text);
  std::string text() const;
  double time_of(int frame) const { return frame * seconds / frames; }
};

// Whether the file's name has a # to stand for the frame's number. One in a folder's name is text.
bool has_frame_number(const std::filesystem::path& pattern);
// Puts the number in place of the name's last run of #, with zeros up to that length.
std::filesystem::path with_frame_number(const std::filesystem::path& pattern, int frame);

}  // namespace chiaro::cli
