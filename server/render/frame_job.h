#pragma once

#include "server/render/pass_runner.h"

namespace chiaro::render {

// Runs a list of passes tile by tile and sample by sample, and gathers the picture.
class FrameJob {
 public:
  FrameJob(Device& device, std::shared_ptr<const frame::PassList> list, std::string cache_owner);
  FrameJob(const FrameJob&) = delete;
  FrameJob& operator=(const FrameJob&) = delete;

  enum class Progress { within_sample, sample_done, picture_done };

  // Draws until a sample of a tile is done, with the passes for the frame before and after it, or
  // until it has queued as much work as one step may.
  Progress step();
  double progress() const;

  codec::Picture picture;

 private:
  Progress advance(PassRunner& runner);

  Device& device_;
  std::shared_ptr<const frame::PassList> list_;
  std::string cache_owner_;
  std::optional<PassRunner> runner_;
  size_t next_tile_ = 0;
  size_t next_pass_ = 0;
  int next_sample_ = 0;
  // The first pass of the run that is being repeated for each sample.
  size_t run_start_ = 0;
  // In all tiles and runs.
  size_t samples_done_ = 0;
  size_t sample_count_ = 0;
};

}  // namespace chiaro::render
