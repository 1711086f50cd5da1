#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/flags/frame_list.h"
#include "client/lib/process.h"

namespace chiaro::cli {

struct VideoSize {
  unsigned width = 0;
  unsigned height = 0;

  bool is_odd() const { return width % 2 != 0 || height % 2 != 0; }
};

// Has ffmpeg make a video of PNG files while they are rendered.
class Video {
 public:
  // Returns the bytes of a frame's PNG file, by its index in the video.
  using Source = std::function<std::string(size_t index)>;

  // Work in progress goes to `scratch`, a folder on the file's own file system.
  Video(std::filesystem::path file, const std::filesystem::path& scratch, VideoSize size,
        FrameRate rate, Source source);
  Video(const Video&) = delete;
  Video& operator=(const Video&) = delete;
  ~Video();

  // Encodes those of the first `count` frames that it has not had yet.
  void advance_to(size_t count);
  // Waits for ffmpeg, and renames the video into place.
  void finish();

 private:
  void start(const std::vector<std::string>& options, const std::filesystem::path& target);
  void end_pass();
  [[noreturn]] void fail_with_ffmpeg(std::optional<int> status) const;

  std::filesystem::path file_;
  std::filesystem::path draft_;
  std::filesystem::path palette_;
  FrameRate rate_;
  Source source_;
  size_t encoded_ = 0;
  std::optional<ChildProcess> ffmpeg_;
};

// A warning if the format cannot keep this size; otherwise empty.
std::string video_warning(const std::filesystem::path& file, VideoSize size);

}  // namespace chiaro::cli
