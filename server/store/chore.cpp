#include "server/store/chore.h"

#include <spdlog/spdlog.h>

namespace chiaro::store {

Chore::Chore(std::function<void()> work)
    : work_(std::move(work)), thread_([this](const std::stop_token& stop) { serve(stop); }) {}

void Chore::run_within(Clock::duration delay) {
  const Clock::time_point due = Clock::now() + delay;
  const std::lock_guard lock(mutex_);
  if (due_ && *due_ <= due) return;
  due_ = due;
  changed_.notify_one();
}

void Chore::serve(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [&] { return due_.has_value(); })) {
    const Clock::time_point due = due_.value_or(Clock::now());
    if (changed_.wait_until(lock, stop, due, [&] { return due_ != due; })) continue;
    if (stop.stop_requested()) return;
    due_.reset();
    lock.unlock();
    try {
      work_();
    } catch (const std::exception& error) {
      spdlog::error("{}", error.what());
    }
    lock.lock();
  }
}

}  // namespace chiaro::store
