#include "client/viewer/model/worker.h"

#include "client/viewer/ui/dialogs.h"

namespace chiaro::viewer {

Worker::Worker() : thread_([this](const std::stop_token& stop) { work(stop); }) {}

void Worker::count(int change) {
  unfinished_ += change;
  all_unfinished_ += change;
}

void Worker::run(Job job, Failed failed) {
  count(1);
  const std::scoped_lock lock(mutex_);
  jobs_.emplace_back(std::move(job), failed ? std::move(failed) : show_error);
  has_job_.notify_one();
}

void Worker::run_counted(int& running, Job job, Failed failed) {
  ++running;
  run(
      [&running, job = std::move(job)]() -> ui::Task {
        return [&running, then = job()] {
          --running;
          if (then) then();
        };
      },
      [&running, failed = failed ? std::move(failed) : show_error](const Error& error) {
        --running;
        failed(error);
      });
}

void Worker::run_latest(Job job, Failed failed) {
  {
    const std::scoped_lock lock(mutex_);
    count(-static_cast<int>(jobs_.size()));
    jobs_.clear();
  }
  run(std::move(job), std::move(failed));
}

void Worker::work(const std::stop_token& stop) {
  for (;;) {
    std::unique_lock lock(mutex_);
    if (!has_job_.wait(lock, stop, [&] { return !jobs_.empty(); })) return;
    const auto job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    ui::Task then;
    try {
      then = job.first();
    } catch (const Error& error) {
      then = [failed = job.second, error] { failed(error); };
    } catch (const std::exception& error) {
      then = [failed = job.second, cause = Error(Code::internal, error.what())] { failed(cause); };
    }
    ui::post([this, then = std::move(then)] {
      count(-1);
      if (then) then();
    });
  }
}

void show_error(const Error& error) { ui::notify(error.what(), ui::Tone::error); }

}  // namespace chiaro::viewer
