// Tells a hung renderer from a busy one.
//
// No fixed time will do, since a client can ask for a step of almost any length. On the CPU a step
// has hung when the renderer's threads have stopped running. A GPU shows no such sign of life, so
// there a step has hung when it outlasts the worst that its plan could need.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <thread>

#include "proto/base/error.h"
#include "proto/base/file.h"
#include "server/service/support/log.h"

namespace chiaro::frame {
struct PassList;
}  // namespace chiaro::frame

namespace chiaro::service {

// Safe to call from any thread. It sleeps while no step runs.
class Watchdog {
 public:
  // Watched while it lives. There is one at a time.
  class Step {
   public:
    // `passes` is null for housekeeping. `on_failure` may be called on any thread, even just after
    // the step has ended.
    Step(Watchdog& watchdog, bool in_software, std::shared_ptr<const frame::PassList> passes = {},
         std::function<void(const Error&)> on_failure = {});
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;
    ~Step();

   private:
    Watchdog& watchdog_;
  };

  // A timeout of 0 lets a step take for ever.
  explicit Watchdog(std::chrono::seconds timeout);

  // Marks the calling thread, and those that it goes on to start, as the renderer's.
  static void adopt_thread();

  // Gives the renderer up: fails the current step, and sets the alarm off.
  void trip(const std::string& cause);
  bool has_tripped() const { return tripped_; }
  // Becomes readable once it has tripped.
  const FileHandle& alarm() const { return alarm_; }
  // How long the current step has run; 0 between steps.
  double step_seconds() const;

 private:
  struct Watched {
    std::chrono::steady_clock::time_point start;
    bool in_software = false;
    std::shared_ptr<const frame::PassList> passes;
    std::function<void(const Error&)> on_failure;
    LogFields log_fields;
  };

  void watch(const std::stop_token& stop);
  bool rest(std::chrono::duration<double> interval, const std::stop_token& stop);
  std::shared_ptr<const Watched> current() const;

  const std::chrono::seconds timeout_;
  const FileHandle alarm_;
  std::atomic<bool> tripped_ = false;

  mutable std::mutex mutex_;
  std::condition_variable_any step_began_;
  std::shared_ptr<const Watched> step_;
  bool is_asleep_ = false;
  std::jthread thread_;
};

}  // namespace chiaro::service
