#pragma once

#include "server/render/pass_runner.h"

namespace chiaro::render {

// Runs a list of passes tile by tile and sample by sample, and gathers the picture.
class FrameJob {
 public:
  FrameJob(Device& device, std::shared_ptr<const frame::PassList> list, std::string cache_owner);
  FrameJob(const FrameJob&) = delete;
  FrameJob& operator=(const FrameJob&) = delete;

  // Draws one sample of one tile, with the passes for the frame before and after it. True once the
  // picture is complete.
  bool step();
  double progress() const;

  codec::Picture picture;

 private:
  // True once the tile is complete.
  bool advance(PassRunner& runner);

  Device& device_;
  std::shared_ptr<const frame::PassList> list_;
  std::string cache_owner_;
  std::optional<PassRunner> runner_;
  size_t next_tile_ = 0;
  size_t next_pass_ = 0;
  int next_sample_ = 0;
  size_t steps_done_ = 0;
  size_t step_count_ = 0;
};

}  // namespace chiaro::render
