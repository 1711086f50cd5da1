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
  sample_count_ = list_->tiles.size() * runs * list_->samples;
  device_.cache.drop_outdated(cache_owner_, *list_);
}

FrameJob::Progress FrameJob::step() {
  if (next_tile_ == list_->tiles.size()) return Progress::picture_done;
  if (!runner_) runner_.emplace(device_, *list_, list_->tiles[next_tile_], cache_owner_, picture);
  const Progress progress = advance(*runner_);
  if (next_pass_ == list_->passes.size()) {
    runner_.reset();
    next_pass_ = 0;
    if (++next_tile_ == list_->tiles.size()) return Progress::picture_done;
  }
  device_.end_step();
  return progress;
}

FrameJob::Progress FrameJob::advance(PassRunner& runner) {
  const std::vector<frame::Pass>& passes = list_->passes;
  const auto repeats = [&](size_t index) {
    return index < passes.size() && passes[index].rate == frame::Rate::per_sample;
  };
  WorkMeter meter(device_.is_software);
  const frame::Sample sample = frame::sample_of(next_sample_, list_->samples);
  Progress progress = Progress::within_sample;
  while (next_pass_ < passes.size()) {
    const bool is_repeated = repeats(next_pass_);
    if (is_repeated && progress == Progress::sample_done) return progress;
    if (is_repeated && !repeats(next_pass_ - 1)) run_start_ = next_pass_;
    if (!runner.run(passes[next_pass_], is_repeated ? sample : frame::Sample(), meter)) {
      return progress;
    }
    ++next_pass_;
    if (!is_repeated || repeats(next_pass_)) continue;
    progress = Progress::sample_done;
    ++samples_done_;
    next_sample_ = (next_sample_ + 1) % list_->samples;
    if (next_sample_ != 0) next_pass_ = run_start_;
  }
  return Progress::sample_done;
}

double FrameJob::progress() const {
  return sample_count_ == 0
             ? 1
             : static_cast<double>(samples_done_) / static_cast<double>(sample_count_);
}

}  // namespace chiaro::render
