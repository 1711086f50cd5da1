// `chiaro render` for frames and videos.
#include <algorithm>
#include <condition_variable>
#include <set>
#include <thread>

#include "client/cli/render/commands.h"
#include "client/cli/render/delivery.h"
#include "client/cli/render/progress.h"
#include "proto/base/version.h"

namespace chiaro::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// A frame that crashes the daemon every time is not retried for ever.
constexpr int max_disconnects_in_a_row = 3;
// The daemon deletes blobs that no stored scene uses, unless a client asks about them now and then.
constexpr auto blob_keepalive = 10s;

// Keeps several frames in flight, so that drawing, encoding, writing and ffmpeg all overlap.
class FramePipeline {
 public:
  // `waiting` holds indices into `Sequence::frames`.
  FramePipeline(Sequence& sequence, std::set<size_t> waiting, Delivery& delivery,
                Progress& progress, Session& session)
      : sequence_(sequence),
        delivery_(delivery),
        progress_(progress),
        session_(session),
        unfinished_(std::move(waiting)) {}

  size_t frames_left() const { return unfinished_.size(); }

  // Runs until all frames are done or one fails. After a failure it may be called again.
  void run() {
    waiting_ = unfinished_;
    error_ = nullptr;
    next_start_ = Clock::time_point::max();
    const size_t workers = std::clamp(std::thread::hardware_concurrency() + 1, 3U, 8U);
    {
      std::vector<std::jthread> threads;
      for (size_t i = 0; i < workers; ++i)
        threads.emplace_back([this] { guarded([&] { work(); }); });
      guarded([&] { deliver(); });
    }
    if (error_) std::rethrow_exception(error_);
  }

 private:
  void guarded(const std::function<void()>& job) {
    try {
      job();
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!error_) error_ = std::current_exception();
      changed_.notify_all();
    }
  }

  // The daemon interleaves concurrent frames, so frames sent together would end together and leave
  // it idle. Each is therefore sent at about the time when the one before has been drawn.
  std::optional<size_t> take_frame() {
    std::unique_lock lock(mutex_);
    while (!error_ && !waiting_.empty()) {
      const auto now = Clock::now();
      if (waiting_.size() == unfinished_.size() || now >= next_start_) {
        next_start_ = drawing_time_ ? now + *drawing_time_ : Clock::time_point::max();
        changed_.notify_all();
        return waiting_.extract(waiting_.begin()).value();
      }
      changed_.wait_until(lock, std::min(next_start_, now + 1h));
    }
    return {};
  }

  void work() {
    while (const auto index = take_frame()) {
      const int frame = sequence_.frames[*index];
      Seconds drawing{};
      for (const Output& output : sequence_.outputs) {
        const Frame picture = session_.server().render(sequence_.request(frame, output));
        const FrameFile file = sequence_.file(frame, output);
        session_.uninterrupted([&] {
          file.write(picture.data);
          session_.warn_all(picture.info.warnings());
        });
        drawing += Seconds(picture.info.render_seconds());
      }
      const std::scoped_lock lock(mutex_);
      drawing_time_ = std::chrono::duration_cast<Clock::duration>(drawing);
      unfinished_.erase(*index);
      progress_.frame_done(frame);
      changed_.notify_all();
    }
  }

  void deliver() {
    auto reminded = Clock::now();
    for (size_t ready = 0; ready < sequence_.frames.size();) {
      std::unique_lock lock(mutex_);
      const auto in_a_row = [&] {
        return unfinished_.empty() ? sequence_.frames.size() : *unfinished_.begin();
      };
      changed_.wait_for(lock, blob_keepalive, [&] { return error_ || in_a_row() > ready; });
      if (error_ || unfinished_.empty()) return;
      ready = std::min(ready + 1, in_a_row());
      lock.unlock();
      delivery_.advance_to(ready);
      if (Clock::now() < reminded + blob_keepalive) continue;
      sequence_.upload();
      reminded = Clock::now();
    }
  }

  Sequence& sequence_;
  Delivery& delivery_;
  Progress& progress_;
  Session& session_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::set<size_t> unfinished_;
  // The unfinished frames that no worker has taken.
  std::set<size_t> waiting_;
  std::optional<Clock::duration> drawing_time_;
  Clock::time_point next_start_;
  std::exception_ptr error_;
};

void wait_for_server(Seconds timeout, Session& session) {
  for (const auto start = Clock::now();; std::this_thread::sleep_for(500ms)) {
    try {
      session.server().status();
      return;
    } catch (const Error& error) {
      if (error.code() != Code::unavailable || Clock::now() - start >= timeout) throw;
    }
  }
}

void render_with_reconnects(FramePipeline& pipeline, Sequence& sequence, Seconds timeout,
                            Progress& progress, Session& session) {
  // Outside the loop, so that a daemon that was never reachable is an error at once.
  sequence.upload();
  for (int disconnects = 0; pipeline.frames_left() > 0;) {
    const size_t left = pipeline.frames_left();
    try {
      if (disconnects > 0) sequence.upload();
      pipeline.run();
    } catch (const Error& error) {
      disconnects = pipeline.frames_left() < left ? 1 : disconnects + 1;
      if (disconnects >= max_disconnects_in_a_row) throw;
      // A daemon that restarted unnoticed, with another data folder, lacks our blobs.
      if (error.code() == Code::precondition && sequence.upload()) continue;
      if (error.code() != Code::unavailable || timeout <= 0s) throw;
      const bool is_private = session.has_private_daemon();
      if (is_private) {
        // If the daemon ended because we got a signal, this blocks until the signal thread ends the
        // process.
        session.disconnect();
        session.allow_private_daemon();
      }
      const std::string message = is_private ? "lost the private daemon; starting another"
                                             : error.what() + std::string("; waiting for it");
      progress.note(message, JsonEvent("reconnect").text("message", message));
      wait_for_server(is_private ? 0s : timeout, session);
    }
  }
}

}  // namespace

void run_sequence(const Arguments& arguments, Session& session) {
  const Seconds timeout(arguments.reconnect.value_or(120));
  if (timeout < 0s) reject("--reconnect-timeout: {} is less than 0", timeout.count());
  if (!arguments.input.empty()) session.allow_private_daemon();
  Sequence sequence(arguments, frame_pattern_for(arguments.output), session);
  sequence.choose_frames(session.has_private_daemon() ? version()
                                                      : session.server().status().version());
  Delivery delivery(arguments, sequence, session);

  std::set<size_t> waiting;
  for (size_t i = 0; i < sequence.frames.size(); ++i) {
    if (!arguments.resume || !sequence.is_finished(sequence.frames[i]))
      waiting.insert(waiting.end(), i);
  }
  Progress progress(arguments, sequence, waiting.size(), session);
  FramePipeline pipeline(sequence, std::move(waiting), delivery, progress, session);
  if (pipeline.frames_left() > 0) {
    sequence.with_source_locations(
        [&] { render_with_reconnects(pipeline, sequence, timeout, progress, session); });
  }
  if (is_video(arguments.output)) progress.set_status("finishing the video");
  progress.finish(delivery.finish());
}

}  // namespace chiaro::cli
