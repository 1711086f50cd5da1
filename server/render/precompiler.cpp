#include "server/render/precompiler.h"

#include <spdlog/spdlog.h>

#include "proto/base/text.h"
#include "server/frame/warm_up.h"
#include "server/gl/context.h"
#include "server/render/frame_job.h"

namespace chiaro::render {
namespace {

// The first context keeps only so many programs, so what is known must be forgotten in time too.
constexpr size_t max_known = 2048;
// llvmpipe hands its machine code to the other context through Mesa's cache, which is written
// later.
constexpr std::chrono::milliseconds cache_delay{15};

void warm_up(Device& device, const std::shared_ptr<const frame::PassList>& passes) {
  try {
    FrameJob job(device, passes, {});
    while (job.step() != FrameJob::Progress::picture_done) continue;
    gl::Context::check_errors();
  } catch (const std::exception& error) {
    spdlog::warn("cannot compile shaders ahead: {}", one_line(error.what(), 500));
  }
  device.trim(0);
}

}  // namespace

Precompiler::Precompiler(gl::Context& context, gl::BinaryCache& binaries)
    : context_(context), binaries_(binaries), usable_(gl::BinaryCache::is_supported()) {}

bool Precompiler::knows(const std::set<uint64_t>& pipelines) const {
  return !usable_ || std::ranges::includes(known_, pipelines);
}

void Precompiler::learn(const std::set<uint64_t>& pipelines) {
  if (known_.size() > max_known + pipelines.size()) known_.clear();
  known_.insert(pipelines.begin(), pipelines.end());
}

bool Precompiler::is_ready(const frame::PassList& passes) const {
  const std::set<uint64_t> pipelines = pipelines_of(passes);
  const std::lock_guard lock(mutex_);
  return knows(pipelines);
}

void Precompiler::count_as_ready(const frame::PassList& passes) {
  const std::set<uint64_t> pipelines = pipelines_of(passes);
  const std::lock_guard lock(mutex_);
  learn(pipelines);
}

void Precompiler::compile(const frame::PassList& passes, const std::stop_token& stop) {
  if (is_ready(passes)) return;
  const auto task = std::make_shared<Task>(
      Task{std::make_shared<frame::PassList>(warm_up_for(passes)), pipelines_of(passes)});
  std::unique_lock lock(mutex_);
  if (!thread_.joinable())
    thread_ = std::jthread([this](const std::stop_token& end) { serve(end); });
  tasks_.push_back(task);
  changed_.notify_all();
  // Should this context hang, the frame goes on to the first, where a hang is noticed.
  constexpr std::chrono::seconds patience{60};
  changed_.wait_for(lock, stop, patience, [&] { return task->done || knows(task->pipelines); });
  tasks_.remove(task);
}

void Precompiler::serve(const std::stop_token& stop) {
  try {
    const gl::Context context(&context_);
    Device device({context.is_software(), binaries_, true}, false);
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [&] { return !tasks_.empty(); }) && !stop.stop_requested()) {
      const std::shared_ptr<Task> task = tasks_.front();
      tasks_.pop_front();
      if (!knows(task->pipelines)) {
        lock.unlock();
        warm_up(device, task->warm_up);
        if (context.is_software()) std::this_thread::sleep_for(cache_delay);
        lock.lock();
      }
      learn(task->pipelines);
      task->done = true;
      changed_.notify_all();
    }
  } catch (const std::exception& error) {
    spdlog::warn("views will wait while shaders compile: {}", error.what());
    const std::lock_guard lock(mutex_);
    usable_ = false;
    changed_.notify_all();
  }
}

}  // namespace chiaro::render
