// The one thread that owns OpenGL, and who gets its time.
#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <future>
#include <list>
#include <thread>

#include "server/render/renderer.h"
#include "server/service/scheduling/fair_share.h"
#include "server/service/scheduling/watchdog.h"

namespace chiaro::service {

// A view's first answer to a change, its refinement, and everything else.
enum class Urgency { quick, refining, batch };

struct DrawRequest {
  std::shared_ptr<const frame::PassList> passes;
  // Requests with the same name reuse each other's cached passes.
  std::string cache_name;
  Urgency urgency = Urgency::batch;
  std::string client;
  // Its shaders are compiled beforehand, which takes a little longer but holds up no other job.
  bool precompiles = false;
};

struct DrawResult {
  codec::Picture picture;
  double seconds = 0;
};

// Safe to call from any thread.
class Scheduler {
 public:
  // Returns at once, while OpenGL starts. Once the watchdog has tripped, nothing more is drawn.
  Scheduler(const render::RendererOptions& options, Watchdog& watchdog);

  // Waits for OpenGL to start, and throws if it could not. Only the renderer's const methods
  // are for other threads.
  const render::Renderer& renderer() const { return *renderer_.get(); }

  // Waits for the picture. Throws `Code::cancelled` as soon as it is told to stop.
  // `on_progress` runs on the caller's thread, for at most each hundredth of the work.
  DrawResult draw(DrawRequest request, const std::stop_token& stop,
                  const std::function<void(double share)>& on_progress = {});
  void forget(const std::string& cache_name);
  uint64_t jobs() const;

 private:
  using Clock = std::chrono::steady_clock;
  struct Ticket;

  void serve(render::Renderer& renderer, const std::stop_token& stop);
  void tidy(render::Renderer& renderer, std::unique_lock<std::mutex>& lock);
  std::vector<FairShare<Urgency>::Contender> waiting_urgencies() const;
  void take_turn(render::Renderer& renderer, Urgency urgency, std::unique_lock<std::mutex>& lock);
  bool watched_step(render::Renderer& renderer, const std::shared_ptr<Ticket>& ticket);
  bool has(Urgency urgency) const;

  Watchdog& watchdog_;
  mutable std::mutex mutex_;
  std::condition_variable_any work_arrived_;
  std::list<std::shared_ptr<Ticket>> tickets_;
  std::vector<std::string> forgotten_;

  uint64_t turns_ = 0;
  FairShare<Urgency> among_urgencies_;
  std::array<FairShare<std::string>, 3> among_clients_;
  // Until then another quick frame is likely, and worth keeping a long step from starting.
  Clock::time_point quick_expected_until_;

  std::promise<const render::Renderer*> started_;
  std::shared_future<const render::Renderer*> renderer_;
  std::jthread thread_;
};

}  // namespace chiaro::service
