#include "client/cli/flags/frame_list.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <unordered_set>

#include "client/cli/flags/parser.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

constexpr int64_t max_frame_number = 99'999'999;

bool take_sign(std::string_view& text, char sign) {
  if (!text.starts_with(sign)) return false;
  text.remove_prefix(1);
  return true;
}

bool take_number(std::string_view& text, int64_t& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(end - text.data());
  return error == std::errc();
}

struct Range {
  int64_t first = 0;
  int64_t last = 0;
  int64_t step = 1;
};

Range parse_range(const std::string& flag, const std::string& text) {
  std::string_view rest = trimmed(text);
  Range range;
  bool is_read = take_number(rest, range.first);
  range.last = range.first;
  if (is_read && take_sign(rest, '-')) {
    is_read =
        take_number(rest, range.last) && (!take_sign(rest, 'x') || take_number(rest, range.step));
  }
  if (!is_read || !rest.empty() || range.step == 0) {
    malformed(flag, "frames as in 1-48, 1,5,10-20 or 1-99x2", text);
  }
  for (const int64_t number : {range.first, range.last, range.step}) {
    if (number >= -max_frame_number && number <= max_frame_number) continue;
    throw UsageError(fmt::format("{}: {} has more than 8 digits", flag, number));
  }
  if ((range.last - range.first) * range.step < 0) {
    throw UsageError(fmt::format("{}: {} ends before it starts; to count down, write {}-{}x-1",
                                 flag, trimmed(text), std::max(range.first, range.last),
                                 std::min(range.first, range.last)));
  }
  return range;
}

}  // namespace

FrameList parse_frames(const std::string& flag, const std::string& text) {
  FrameList frames;
  std::unordered_set<int> seen;
  int64_t total = 0;
  for (const std::string& part : split(text, ',')) {
    const Range range = parse_range(flag, part);
    const int64_t count = (range.last - range.first) / range.step + 1;
    total += count;
    if (total > max_frames) {
      throw UsageError(
          fmt::format("{}: this is more than the limit of {} frames", flag, max_frames));
    }
    for (int64_t i = 0; i < count; ++i) {
      const auto frame = static_cast<int>(range.first + i * range.step);
      if (seen.insert(frame).second) frames.push_back(frame);
    }
  }
  return frames;
}

std::string format_frames(std::span<const int> frames) {
  std::vector<std::string> parts;
  while (!frames.empty()) {
    const int step = frames.size() > 1 ? frames[1] - frames[0] : 1;
    size_t count = 1;
    while (count < frames.size() && frames[count] - frames[count - 1] == step) ++count;
    if (count == 2 && step != 1) count = 1;
    std::string& part = parts.emplace_back(std::to_string(frames[0]));
    if (count > 1) part += fmt::format("-{}", frames[count - 1]);
    if (count > 1 && step != 1) part += fmt::format("x{}", step);
    frames = frames.subspan(count);
  }
  return joined(parts, ",");
}

Turntable Turntable::over(const FrameList& frames) {
  FrameList sorted = frames;
  std::ranges::sort(sorted);
  const int step = sorted.size() > 1 ? sorted.back() - sorted[sorted.size() - 2] : 1;
  return {sorted.front(), sorted.back() + step - 1};
}

double Turntable::degrees_at(int frame) const {
  const int count = last - first + 1;
  return 360.0 * (((frame - first) % count + count) % count) / count;
}

FrameRate FrameRate::parse(const std::string& text) {
  const auto parts = split(text, '/');
  const auto frames = parse_number(parts.front());
  const auto seconds = parts.size() == 2 ? parse_number(parts.back()) : 1.0;
  if (parts.size() > 2 || !frames || !seconds) {
    malformed("--fps", "a rate as in 24, 29.97 or 30000/1001", text);
  }
  return {*frames, *seconds};
}

std::string FrameRate::text() const {
  return seconds == 1 ? fmt::format("{}", frames) : fmt::format("{}/{}", frames, seconds);
}

bool has_frame_number(const std::filesystem::path& pattern) {
  return pattern.filename().string().find('#') != std::string::npos;
}

std::filesystem::path with_frame_number(const std::filesystem::path& pattern, int frame) {
  if (!has_frame_number(pattern)) return pattern;
  std::string text = pattern;
  const size_t end = text.rfind('#') + 1;
  // npos + 1 is 0, which covers a pattern that starts with #.
  const size_t start = text.find_last_not_of('#', end - 1) + 1;
  return text.replace(start, end - start, fmt::format("{:0{}}", frame, end - start));
}

}  // namespace chiaro::cli
