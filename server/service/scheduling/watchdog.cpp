#include "server/service/scheduling/watchdog.h"

#include <pthread.h>
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>

#include <fstream>

#include "proto/base/text.h"
#include "server/frame/pass_list.h"

namespace chiaro::service {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::string_view thread_name = "chiaro-render";
// Time is counted in looks, so that a suspended process or machine does not wake up "hung".
constexpr int looks_per_timeout = 4;

// Whether the renderer's threads have run since the last look, or are waiting only for a processor.
class Pulse {
 public:
  bool beats() {
    bool is_runnable = false;
    uint64_t ticks = 0;
    std::error_code error;
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task", error)) {
      std::string line;
      std::getline(std::ifstream(task.path() / "stat"), line);
      const std::string name = line.substr(line.find('(') + 1);
      if (!name.starts_with(thread_name) && !name.starts_with("llvmpipe")) continue;
      const std::vector<std::string> fields = split(line.substr(line.rfind(')') + 2), ' ');
      is_runnable |= fields.at(0) == "R";
      ticks += std::stoull(fields.at(11)) + std::stoull(fields.at(12));
    }
    // What cannot be seen gets the benefit of the doubt.
    return std::exchange(ticks_, ticks) != ticks || is_runnable || error;
  }

 private:
  uint64_t ticks_ = 0;
};

// On a slow GPU, if every triangle covered all of its part's region, and every shader and feature
// took a whole timeout.
Seconds worst_case_on_gpu(const frame::PassList& passes, Seconds timeout) {
  constexpr double fragments_per_second = 1e9;
  const frame::Workload work = workload_of(passes);
  return work.shaders * timeout + Seconds(work.fragments / fragments_per_second);
}

}  // namespace

Watchdog::Step::Step(Watchdog& watchdog, bool in_software,
                     std::shared_ptr<const frame::PassList> passes,
                     std::function<void(const Error&)> on_failure)
    : watchdog_(watchdog) {
  auto step = std::make_shared<const Watched>(Watched{std::chrono::steady_clock::now(), in_software,
                                                      std::move(passes), std::move(on_failure),
                                                      LogScope::fields()});
  const std::lock_guard lock(watchdog_.mutex_);
  watchdog_.step_ = std::move(step);
  if (std::exchange(watchdog_.is_asleep_, false)) watchdog_.step_began_.notify_one();
}

Watchdog::Step::~Step() {
  const std::lock_guard lock(watchdog_.mutex_);
  watchdog_.step_.reset();
}

Watchdog::Watchdog(std::chrono::seconds timeout)
    : timeout_(timeout), alarm_(::eventfd(0, EFD_CLOEXEC)) {
  if (timeout.count() > 0) thread_ = std::jthread([this](const auto& stop) { watch(stop); });
}

void Watchdog::adopt_thread() { ::pthread_setname_np(::pthread_self(), thread_name.data()); }

std::shared_ptr<const Watchdog::Watched> Watchdog::current() const {
  const std::lock_guard lock(mutex_);
  return step_;
}

double Watchdog::step_seconds() const {
  const auto step = current();
  return step ? Seconds(std::chrono::steady_clock::now() - step->start).count() : 0;
}

void Watchdog::trip(const std::string& cause) {
  if (tripped_.exchange(true)) return;
  spdlog::error("{}; stopping, to be started afresh", cause);
  if (const auto step = current(); step && step->on_failure) {
    step->on_failure(Error(Code::unavailable, cause + ", so the daemon has to restart"));
  }
  ::eventfd_write(alarm_.get(), 1);
}

void Watchdog::watch(const std::stop_token& stop) {
  std::weak_ptr<const Watched> followed;
  Pulse pulse;
  int looks = 0;
  int still_looks = 0;
  const Seconds interval = Seconds(timeout_) / looks_per_timeout;
  while (rest(interval, stop)) {
    const auto step = current();
    if (!step || step != followed.lock()) {
      followed = step;
      looks = still_looks = 0;
      continue;
    }
    const LogScope scope(step->log_fields);
    const Seconds age = ++looks * interval;
    if (step->in_software) {
      still_looks = pulse.beats() ? 0 : still_looks + 1;
      if (still_looks == looks_per_timeout) {
        return trip(fmt::format("the renderer hung: it did nothing for {} s", timeout_.count()));
      }
    } else if (age >=
               timeout_ + (step->passes ? worst_case_on_gpu(*step->passes, timeout_) : Seconds())) {
      return trip(fmt::format("the renderer hung: one step took over {:.0f} s", age.count()));
    }
    if (looks == looks_per_timeout) {
      spdlog::warn("one step has held the renderer for over {} s", timeout_.count());
    }
  }
}

// Sleeps until there is a step, and then for the interval. False once there is no more to watch.
bool Watchdog::rest(std::chrono::duration<double> interval, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  is_asleep_ = !step_;
  step_began_.wait(lock, stop, [&] { return !is_asleep_; });
  step_began_.wait_for(lock, stop, interval, [] { return false; });
  return !stop.stop_requested() && !tripped_;
}

}  // namespace chiaro::service
