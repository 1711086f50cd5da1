#include "client/cli/render/video.h"

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace fs = std::filesystem;
namespace {

using namespace std::chrono_literals;
using Words = std::vector<std::string>;

// Frames may differ in whether their files have alpha.
constexpr const char* as_rgba = "[0]scale,format=rgba";

Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

// By default ffmpeg converts with the BT.601 matrix, and leaves the video untagged.
Words as_yuv(const std::string& filters, const std::string& format) {
  const std::string convert =
      ",scale=out_color_matrix=bt709:out_range=tv"
      ":flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp";
  // Some codecs take the colour tags from the frames, and others from the stream.
  const std::string label =
      ",setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
  return Words{"-filter_complex", as_rgba + filters + convert + ",format=" + format + label} +
         split("-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv",
               ' ');
}

Words as_mp4(VideoSize size) {
  const std::string over_white =
      ",split[a][b];[a]lutrgb=r=255:g=255:b=255:a=255[white];[white][b]overlay=format=rgb";
  // 4:2:0 H.264 needs even sides, so an odd side repeats its last row or column.
  const std::string to_even =
      fmt::format(",pad=iw+{0}:ih+{1},fillborders=right={0}:bottom={1}:mode=smear", size.width % 2,
                  size.height % 2);
  return as_yuv(over_white + (size.is_odd() ? to_even : ""), "yuv420p") +
         split("-c:v libx264 -crf 16 -tune animation -movflags +faststart -f mp4", ' ');
}

Words as_webm() {
  return as_yuv("", "yuva420p") +
         split("-c:v libvpx-vp9 -crf 20 -b:v 0 -cpu-used 3 -row-mt 1 -f webm", ' ');
}

Words as_mov() {
  return as_yuv("", "yuva444p10le") + split("-c:v prores_ks -profile:v 4444 -f mov", ' ');
}

Words as_palette() {
  return Words{"-filter_complex", std::string(as_rgba) + ",palettegen"} +
         split("-c:v png -f image2pipe", ' ');
}

// The palette is the second input. An ordered dither stands still from frame to frame.
Words as_gif() {
  return {"-filter_complex",
          std::string(as_rgba) + "[c];[c][1]paletteuse=dither=bayer:bayer_scale=5", "-f", "gif"};
}

std::string format_of(const fs::path& file) { return lower_case(file.extension().string()); }

// ffmpeg would take what comes before a colon for a protocol.
std::string url_of(const fs::path& file) { return "file:" + file.string(); }

}  // namespace

Video::Video(fs::path file, const fs::path& scratch, VideoSize size, FrameRate rate, Source source)
    // The ffmpeg of a killed command may still be writing its own draft.
    : file_(std::move(file)),
      draft_(scratch / (random_id() + ".part")),
      rate_(rate),
      source_(std::move(source)) {
  if (const std::string format = format_of(file_); format != ".gif") {
    start(format == ".mp4" ? as_mp4(size) : format == ".webm" ? as_webm() : as_mov(), draft_);
    return;
  }
  // Players stretch a delay under two hundredths of a second to a tenth.
  if (rate.time_of(50) < 1) reject("{}: a GIF plays at most 50 frames a second", file_.string());
  // One palette for all frames takes a pass of its own.
  palette_ = scratch / (random_id() + ".part");
  start(as_palette(), palette_);
}

Video::~Video() {
  ffmpeg_.reset();
  std::error_code ignored;
  fs::remove(draft_, ignored);
  fs::remove(palette_, ignored);
}

void Video::start(const Words& options, const fs::path& target) {
  const Words input =
      split("-nostdin -v error -xerror -reinit_filter 0 -f image2pipe -c:v png", ' ') +
      Words{"-framerate", rate_.text(), "-i", "pipe:0"};
  try {
    ffmpeg_.emplace("ffmpeg", input + options + Words{"-fflags", "+bitexact", url_of(target)});
  } catch (const Error& error) {
    fail(error.code(), "{}: a video needs ffmpeg: {}", file_.string(), error.what());
  }
  encoded_ = 0;
}

void Video::advance_to(size_t count) {
  for (; encoded_ < count; ++encoded_) {
    if (!ffmpeg_->write(source_(encoded_))) {
      fail_with_ffmpeg(ffmpeg_->wait(ChildProcess::Clock::now() + 10s));
    }
  }
}

void Video::end_pass() {
  ffmpeg_->close_input();
  const auto status = ffmpeg_->wait(ChildProcess::Clock::time_point::max());
  // ffmpeg can exit with status 0 after a write has failed.
  if (status != 0 || ffmpeg_->errors().find("Error ") != std::string::npos)
    fail_with_ffmpeg(status);
}

void Video::finish() {
  end_pass();
  if (!palette_.empty()) {
    const size_t count = encoded_;
    start(Words{"-f", "image2pipe", "-c:v", "png", "-i", url_of(palette_)} + as_gif(), draft_);
    advance_to(count);
    end_pass();
  }
  if (::rename(draft_.c_str(), file_.c_str()) != 0) fail_with_errno(file_, "cannot write");
}

void Video::fail_with_ffmpeg(std::optional<int> status) const {
  // Its first complaint is the cause, and the rest follow from that.
  const std::string cause = split(ffmpeg_->errors(), '\n').front();
  fail(Code::internal, "{}: ffmpeg failed: {}", file_.string(),
       !cause.empty() ? cause
       : status       ? describe_exit(*status)
                      : "it stopped reading");
}

std::string video_warning(const fs::path& file, VideoSize size) {
  if (format_of(file) != ".mp4" || !size.is_odd()) return {};
  return fmt::format("{}: an MP4 video has even sides, so it is {}x{}", file.string(),
                     size.width + size.width % 2, size.height + size.height % 2);
}

}  // namespace chiaro::cli
