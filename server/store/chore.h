#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace chiaro::store {

// Background work on a thread of its own, which sleeps until it is asked for. Failures are logged.
class Chore {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Chore(std::function<void()> work);

  // Has the work start after `delay`, unless it is due sooner already.
  void run_within(Clock::duration delay);

 private:
  void serve(const std::stop_token& stop);

  std::function<void()> work_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<Clock::time_point> due_;
  std::jthread thread_;
};

}  // namespace chiaro::store
