#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "client/viewer/ui/wake.h"
#include "proto/base/error.h"

namespace chiaro::viewer {

// A thread for what the window must not wait for. Call it from the window's thread only.
class Worker {
 public:
  // What a job returns then runs on the window's thread, as does `Failed`. It may be empty.
  using Job = std::function<ui::Task()>;
  using Failed = std::function<void(const Error&)>;

  Worker();

  // Without `failed`, an error becomes a notice.
  void run(Job job, Failed failed = {});
  // As `run`, and adds one to `running` until the job has ended.
  void run_counted(int& running, Job job, Failed failed = {});
  // As `run`, in place of any job that has not begun.
  void run_latest(Job job, Failed failed = {});

  bool busy() const { return unfinished_ > 0; }
  static bool any_busy() { return all_unfinished_ > 0; }

 private:
  void work(const std::stop_token& stop);
  void count(int change);

  static inline int all_unfinished_ = 0;
  int unfinished_ = 0;
  std::mutex mutex_;
  std::condition_variable_any has_job_;
  std::deque<std::pair<Job, Failed>> jobs_;
  std::jthread thread_;
};

void show_error(const Error& error);

}  // namespace chiaro::viewer
