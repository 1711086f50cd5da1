#include "server/service/scheduling/scheduler.h"

#include <optional>

#include "server/render/precompiler.h"
#include "server/service/access/caller.h"
#include "server/service/support/failure.h"
#include "server/service/support/metrics.h"

namespace chiaro::service {
namespace {

using namespace std::chrono_literals;

// Of every nine parts of the time, when all three want it.
constexpr std::array<FairShare<Urgency>::Contender, 3> shares = {
    {{Urgency::quick, 6}, {Urgency::refining, 2}, {Urgency::batch, 1}}};

constexpr std::array urgency_names = {"quick", "refining", "batch"};

// So many of a client's jobs alternate, so that a long one does not hold up a short one.
constexpr int jobs_begun_per_client = 4;

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

struct Scheduler::Ticket {
  DrawRequest request;
  LogFields log_fields = LogScope::fields();
  Clock::time_point arrival = Clock::now();
  // The GL thread's alone, until `done`.
  std::unique_ptr<render::RenderJob> job;
  uint64_t last_turn = 0;
  DrawResult drawing;
  std::optional<Error> error;

  int percent = 0;
  bool done = false;
  bool abandoned = false;
  // From the watchdog, while the GL thread may still be in the step.
  std::optional<Error> fatal_error;
  std::condition_variable_any advanced;

  // True if that was the last step.
  bool advance(render::Renderer& renderer, Watchdog& watchdog) {
    try {
      if (!job) job = renderer.start(request.passes, request.cache_name);
      if (!job->step()) return false;
      drawing.picture = job->take_picture();
    } catch (const ContextLost& loss) {
      watchdog.trip(loss.what());
      return false;
    } catch (const std::exception&) {
      error = current_error();
    }
    job.reset();
    return true;
  }
};

Scheduler::Scheduler(const render::RendererOptions& options, Watchdog& watchdog)
    : watchdog_(watchdog),
      renderer_(started_.get_future()),
      thread_([this, options](const std::stop_token& stop) {
        Watchdog::adopt_thread();
        std::optional<render::Renderer> renderer;
        try {
          started_.set_value(&renderer.emplace(options));
        } catch (const std::exception&) {
          started_.set_exception(std::current_exception());
          return;
        }
        serve(*renderer, stop);
      }) {}

DrawResult Scheduler::draw(DrawRequest request, const std::stop_token& stop,
                           const std::function<void(double share)>& on_progress) {
  render::Precompiler& precompiler = renderer().precompiler();
  if (request.precompiles) precompiler.compile(*request.passes, stop);
  if (stop.stop_requested()) fail_as_cancelled();
  const auto ticket = std::make_shared<Ticket>();
  ticket->request = std::move(request);
  std::unique_lock lock(mutex_);
  tickets_.push_back(ticket);
  work_arrived_.notify_one();
  int reported = 0;
  const auto has_news = [&] {
    return ticket->done || ticket->fatal_error || (on_progress && ticket->percent > reported);
  };
  try {
    while (true) {
      if (!ticket->advanced.wait(lock, stop, has_news)) fail_as_cancelled();
      if (const auto& fatal = ticket->fatal_error) throw Error(*fatal);
      if (ticket->done) break;
      reported = ticket->percent;
      lock.unlock();
      on_progress(reported / 100.0);
      lock.lock();
    }
  } catch (...) {
    if (!lock) lock.lock();
    ticket->abandoned = true;
    throw;
  }
  if (ticket->error) throw Error(*ticket->error);
  lock.unlock();
  const double seconds = ticket->drawing.seconds;
  metrics::record_frame(urgency_names.at(static_cast<size_t>(ticket->request.urgency)), seconds,
                        seconds_since(ticket->arrival) - seconds);
  return std::move(ticket->drawing);
}

void Scheduler::forget(const std::string& cache_name) {
  const std::lock_guard lock(mutex_);
  forgotten_.push_back(cache_name);
  work_arrived_.notify_one();
}

uint64_t Scheduler::jobs() const {
  const std::lock_guard lock(mutex_);
  return tickets_.size();
}

void Scheduler::serve(render::Renderer& renderer, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const auto has_work = [&] {
    return !watchdog_.has_tripped() && (!tickets_.empty() || !forgotten_.empty());
  };
  while (work_arrived_.wait(lock, stop, has_work) && !stop.stop_requested()) {
    tidy(renderer, lock);
    if (tickets_.empty()) continue;
    const auto turn = among_urgencies_.pick(waiting_urgencies());
    const Clock::time_point start = Clock::now();
    if (has(turn.key)) {
      take_turn(renderer, turn.key, lock);
    } else {
      work_arrived_.wait_until(lock, quick_expected_until_, [&] { return has(turn.key); });
    }
    among_urgencies_.charge(turn, seconds_since(start));
  }
  for (const auto& ticket : tickets_) ticket->job.reset();
}

// Jobs go before caches, or an abandoned one could fill a cache that was just forgotten.
void Scheduler::tidy(render::Renderer& renderer, std::unique_lock<std::mutex>& lock) {
  std::vector<std::unique_ptr<render::RenderJob>> jobs;
  tickets_.remove_if([&](const auto& ticket) {
    if (ticket->abandoned) jobs.push_back(std::move(ticket->job));
    return ticket->abandoned;
  });
  const std::vector<std::string> names = std::exchange(forgotten_, {});
  if (jobs.empty() && names.empty()) return;
  lock.unlock();
  {
    const Watchdog::Step step(watchdog_, renderer.info().software);
    jobs.clear();
    for (const std::string& name : names) renderer.forget(name);
  }
  lock.lock();
}

bool Scheduler::watched_step(render::Renderer& renderer, const std::shared_ptr<Ticket>& ticket) {
  const auto fail_frame = [this, ticket](const Error& error) {
    const std::lock_guard lock(mutex_);
    ticket->fatal_error = error;
    ticket->advanced.notify_one();
  };
  const LogScope scope(ticket->log_fields);
  const Watchdog::Step step(watchdog_, renderer.info().software, ticket->request.passes,
                            fail_frame);
  return ticket->advance(renderer, watchdog_);
}

bool Scheduler::has(Urgency urgency) const {
  return std::ranges::any_of(
      tickets_, [&](const auto& ticket) { return ticket->request.urgency == urgency; });
}

std::vector<FairShare<Urgency>::Contender> Scheduler::waiting_urgencies() const {
  std::vector<FairShare<Urgency>::Contender> waiting;
  for (const auto& share : shares) {
    if (has(share.key) || (share.key == Urgency::quick && Clock::now() < quick_expected_until_)) {
      waiting.push_back(share);
    }
  }
  return waiting;
}

void Scheduler::take_turn(render::Renderer& renderer, Urgency urgency,
                          std::unique_lock<std::mutex>& lock) {
  std::map<std::string, std::vector<std::shared_ptr<Ticket>>> queues;
  std::vector<FairShare<std::string>::Contender> clients;
  for (const auto& ticket : tickets_) {
    if (ticket->request.urgency != urgency) continue;
    auto& queue = queues[ticket->request.client];
    if (queue.empty()) clients.push_back({ticket->request.client});
    if (std::ssize(queue) < jobs_begun_per_client) queue.push_back(ticket);
  }
  // A user's connections divide one share among them.
  std::map<std::string, int> connections;
  for (const auto& client : clients) ++connections[user_id_of(client.key)];
  for (auto& client : clients) client.weight /= connections[user_id_of(client.key)];
  FairShare<std::string>& among_clients = among_clients_.at(static_cast<size_t>(urgency));
  const auto client = among_clients.pick(clients);
  const auto& queue = queues[client.key];
  // Quick frames are finished in the order they came; other jobs take turns.
  const auto waited_longest = [](const auto& a, const auto& b) {
    return a->last_turn < b->last_turn;
  };
  const auto ticket = urgency == Urgency::quick
                          ? queue.front()
                          : *std::min_element(queue.begin(), queue.end(), waited_longest);
  ticket->last_turn = ++turns_;

  lock.unlock();
  const Clock::time_point start = Clock::now();
  const bool done = watched_step(renderer, ticket);
  const double seconds = seconds_since(start);
  lock.lock();
  if (watchdog_.has_tripped()) return;

  ticket->drawing.seconds += seconds;
  among_clients.charge(client, seconds);
  if (!done) {
    const int percent = static_cast<int>(100 * ticket->job->progress());
    if (std::exchange(ticket->percent, percent) != percent) ticket->advanced.notify_one();
    return;
  }
  if (urgency == Urgency::quick) quick_expected_until_ = Clock::now() + 4ms;
  tickets_.remove(ticket);
  ticket->done = true;
  ticket->advanced.notify_one();
}

}  // namespace chiaro::service
