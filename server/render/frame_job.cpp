#include "server/render/frame_job.h"

namespace chiaro::render {

FrameJob::FrameJob(Device& device, std::shared_ptr<const frame::PassList> list,
                   std::string cache_owner)
    : picture(list->blank_picture()),
      device_(device),
      list_(std::move(list)),
      cache_owner_(std::move(cache_owner)) {
  size_t runs = 0;
  for (size_t i = 0; i < list_->passes.size(); i = std::max(list_->end_of_run(i), i + 1)) {
    if (list_->passes[i].rate == frame::Rate::per_sample) ++runs;
  }
  step_count_ = list_->tiles.size() * runs * list_->samples;
  device_.cache.drop_outdated(cache_owner_, *list_);
}

bool FrameJob::step() {
  if (next_tile_ == list_->tiles.size()) return true;
  if (!runner_) runner_.emplace(device_, *list_, list_->tiles[next_tile_], cache_owner_, picture);
  ++steps_done_;
  if (!advance(*runner_)) {
    // The step's time counts against this job, and not against the next one to draw.
    glFinish();
    return false;
  }
  runner_.reset();
  next_pass_ = 0;
  return ++next_tile_ == list_->tiles.size();
}

bool FrameJob::advance(PassRunner& runner) {
  const std::vector<frame::Pass>& passes = list_->passes;
  bool has_drawn_sample = false;
  while (next_pass_ < passes.size()) {
    if (passes[next_pass_].rate == frame::Rate::per_frame) {
      runner.run(passes[next_pass_++], {});
      continue;
    }
    if (std::exchange(has_drawn_sample, true)) return false;
    const size_t end = list_->end_of_run(next_pass_);
    const frame::Sample sample = frame::sample_of(next_sample_, list_->samples);
    for (size_t i = next_pass_; i < end; ++i) runner.run(passes[i], sample);
    next_sample_ = (next_sample_ + 1) % list_->samples;
    if (next_sample_ == 0) next_pass_ = end;
  }
  return true;
}

double FrameJob::progress() const {
  return step_count_ == 0 ? 1 : static_cast<double>(steps_done_) / static_cast<double>(step_count_);
}

}  // namespace chiaro::render
