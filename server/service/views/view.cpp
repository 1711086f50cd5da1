// A view has three threads: the call's own takes requests, a drawer draws the newest state
// whenever the client has room for a frame, and the output encodes and sends while the next one is
// drawn. While shaders compile, a fourth waits for them.
#include "server/service/views/view.h"

#include "proto/base/digest.h"
#include "server/render/precompiler.h"
#include "server/scene/animator.h"
#include "server/service/support/failure.h"
#include "server/service/views/stand_in.h"
#include "server/service/views/view_output.h"
#include "server/service/views/view_state.h"

namespace chiaro::service {
namespace {

// Longer than the gaps within a drag, so that refinement does not get in the next frame's way.
constexpr std::chrono::milliseconds rest_before_refining{120};

bool only_acknowledges(const pb::ViewRequest& request) {
  return request.has_received_frame() && !request.has_settings() && !request.has_edit() &&
         !request.commit() && !request.has_lossless() && request.drop_overrides().empty() &&
         request.overrides().empty() && request.vertices().empty();
}

pb::ViewResponse::Reply refusal(uint64_t sequence, const Error& cause) {
  const Error error = reported(cause);
  pb::ViewResponse::Reply reply;
  reply.set_sequence(sequence);
  reply.set_code(static_cast<int>(error.code()));
  reply.set_error(error.what());
  reply.set_path(error.path());
  return reply;
}

pb::RenderSettings quick_settings(pb::RenderSettings settings, const QuickFrameFormat& format) {
  settings.set_samples(1);
  settings.set_width((settings.width() + format.reduction - 1) / format.reduction);
  settings.set_height((settings.height() + format.reduction - 1) / format.reduction);
  if (format.lossy) settings.set_encoding(pb::ENCODING_JPEG_ALPHA);
  return settings;
}

class View {
 public:
  View(Daemon& daemon, Call& call, const std::string& name)
      : daemon_(daemon),
        call_(call),
        output_(call, [this] { signal([] {}); }),
        scene_(daemon.storage.scenes(), name,
               [this] { signal([&] { scene_changed_ = true, mark_stale(); }); }),
        state_(daemon, call, name, scene_) {}

  ~View() { daemon_.scheduler.forget(cache_name_); }

  void run(pb::ViewRequest& first) {
    {
      const std::stop_callback on_stop(call_.stop.get_token(),
                                       [&] { signal([&] { mark_stale(); }); });
      std::jthread sender;
      std::jthread drawer;
      guarded([&] {
        sender = start_thread([&] { output_.run(); });
        drawer = start_thread([&] { draw_frames(); });
        take_requests(first);
      });
    }
    compiler_ = {};
    if (failure_) throw Error(*failure_);
  }

 private:
  // A quick frame's state, and its plan if that serves the refined frame too.
  struct PendingFrame {
    ViewSnapshot snapshot;
    std::optional<plan::PreparedFrame> prepared;
    // Those of `prepared` for one sample.
    std::shared_ptr<const frame::PassList> quick_passes;
    bool stands_in = false;
  };

  // The first failure of any of the threads ends the others, and becomes the call's status.
  void guarded(const std::function<void()>& work) {
    try {
      work();
    } catch (const std::exception&) {
      signal([&] { failure_ = failure_.value_or(current_error()); });
      call_.stop.request_stop();
    }
  }

  std::jthread start_thread(std::function<void()> work) {
    return std::jthread([this, work = std::move(work)] {
      const LogScope scope(call_.log_fields);
      guarded(work);
    });
  }

  void signal(const std::function<void()>& change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

  void mark_stale() {
    stale_ = true;
    refining_.request_stop();
  }

  bool is_over() const { return requests_over_ && !compiling_; }

  void take_requests(pb::ViewRequest& request) {
    if (request.has_received_frame()) output_.acknowledge(request.received_frame());
    take(request);
    while (output_.wait_for_reader(), call_.read(request, Call::Wait::for_ever)) {
      if (request.has_received_frame()) output_.acknowledge(request.received_frame());
      if (!only_acknowledges(request)) take(request);
    }
    output_.stop_pacing();
    signal([&] { requests_over_ = true; });
  }

  void take(const pb::ViewRequest& request) {
    // The drawer hears of a stored edit at once, and must not draw it without the rest.
    const std::lock_guard lock(state_mutex_);
    try {
      if (auto result = state_.apply(request)) {
        pb::ViewResponse::Reply reply;
        reply.set_sequence(request.sequence());
        *reply.mutable_result() = std::move(*result);
        output_.post(std::move(reply));
      }
      signal([&] { mark_stale(); });
    } catch (const std::exception&) {
      output_.post(refusal(request.sequence(), current_error()));
    }
  }

  void draw_frames() {
    const std::stop_token stop = call_.stop.get_token();
    std::optional<PendingFrame> pending;
    while (true) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, stop, [&] {
        return scene_changed_ || (stale_ || pending ? output_.has_room() : is_over());
      });
      if (stop.stop_requested()) fail_as_cancelled();
      const bool scene_changed = std::exchange(scene_changed_, false);
      if (!stale_ && !pending && is_over()) return output_.close();
      if (stale_ && output_.has_room()) {
        lock.unlock();
        pending = draw_quick_frame();
      } else if (scene_changed) {
        lock.unlock();
        // Ends the view of a deleted scene even while its client takes no frames.
        scene_.current();
      } else if (pending && output_.has_room() &&
                 !changed_.wait_for(lock, rest_before_refining, [&] { return stale_; })) {
        const std::stop_token still_wanted = (refining_ = {}).get_token();
        lock.unlock();
        draw(*pending, pending->snapshot.settings, true, still_wanted);
        pending.reset();
      }
    }
  }

  // Gives what is left to refine.
  std::optional<PendingFrame> draw_quick_frame() {
    std::optional<ViewSnapshot> snapshot;
    {
      const std::lock_guard lock(state_mutex_);
      signal([&] { stale_ = false; });
      snapshot = state_.take_snapshot(unreported_);
    }
    if (!snapshot) return std::nullopt;
    PendingFrame pending{std::move(*snapshot)};
    const pb::RenderSettings& wanted = pending.snapshot.settings;
    const QuickFrameFormat format =
        pending.snapshot.lossless
            ? QuickFrameFormat()
            : output_.quick_frame_format(uint64_t{wanted.width()} * wanted.height());
    const pb::RenderSettings settings = quick_settings(wanted, format);
    // With nothing to show meanwhile and nobody to hold up, the frame compiles its own shaders.
    if ((shown_ || daemon_.views.used() > 1) && lacks_shaders(pending, settings)) {
      start_compiling(pending.quick_passes);
      if (shown_) draw_stand_in(pending.snapshot, format);
      return std::nullopt;
    }
    const bool is_final = wanted.samples() == 1 && !format.lossy;
    if (!draw(pending, settings, is_final, call_.stop.get_token())) return std::nullopt;
    unreported_.clear();
    pending.snapshot.dropped_paths.clear();
    shown_ = pending.snapshot;
    if (is_final) return std::nullopt;
    if (format.reduction > 1) pending.prepared.reset();
    return pending;
  }

  render::Precompiler& precompiler() const { return daemon_.scheduler.renderer().precompiler(); }

  void prepare(PendingFrame& pending, const pb::RenderSettings& settings) {
    if (pending.prepared) return;
    pending.prepared = plan::prepare_frame(*pending.snapshot.scene, settings,
                                           pending.snapshot.vertices, daemon_.plan_resources(),
                                           animator_.at(pending.snapshot.scene, settings.time()));
    pending.quick_passes = plan::declare_passes(*pending.prepared->plan, {});
  }

  // False too for a state that cannot be prepared, which `draw` then reports.
  bool lacks_shaders(PendingFrame& pending, const pb::RenderSettings& settings) {
    try {
      prepare(pending, settings);
      return !precompiler().is_ready(*pending.quick_passes);
    } catch (const std::exception&) {
      return false;
    }
  }

  // Whatever is newest when it ends gets its turn then.
  void start_compiling(const std::shared_ptr<const frame::PassList>& passes) {
    bool busy = false;
    signal([&] { busy = std::exchange(compiling_, true); });
    if (busy) return;
    compiler_ = std::jthread([this, passes](const std::stop_token& stop) {
      guarded([&] { precompiler().compile(*passes, stop); });
      signal([&] { compiling_ = false, mark_stale(); });
    });
  }

  void draw_stand_in(const ViewSnapshot& wanted, const QuickFrameFormat& format) {
    for (const auto& make : {with_styles_of, with_camera_of}) {
      PendingFrame pending{.snapshot = make(*shown_, wanted), .stands_in = true};
      const pb::RenderSettings settings = quick_settings(pending.snapshot.settings, format);
      if (lacks_shaders(pending, settings) || !pending.prepared) continue;
      draw(pending, settings, false, call_.stop.get_token());
      return;
    }
  }

  // False if no frame came of it.
  bool draw(PendingFrame& pending, const pb::RenderSettings& settings, bool refined,
            const std::stop_token& stop) {
    const ViewSnapshot& snapshot = pending.snapshot;
    try {
      prepare(pending, settings);
      const int samples = static_cast<int>(settings.samples());
      DrawResult drawing = daemon_.scheduler.draw(
          {samples == 1 ? pending.quick_passes
                        : plan::declare_passes(*pending.prepared->plan, {samples}),
           cache_name_, samples == 1 ? Urgency::quick : Urgency::refining, call_.caller.client,
           samples > 1},
          stop);
      std::vector<std::string> warnings = snapshot.warnings;
      std::ranges::copy(pending.prepared->warnings, std::back_inserter(warnings));
      pb::FrameInfo info = describe_frame(settings, snapshot.revision, warnings, drawing.seconds);
      info.MergeFrom(pending.prepared->staging);
      info.set_sequence(snapshot.sequence);
      for (const std::string& path : snapshot.dropped_paths) info.add_dropped_overrides(path);
      info.set_refined(refined);
      info.set_compiling(pending.stands_in);
      output_.post(std::move(drawing.picture), std::move(info));
      ++daemon_.view_frames;
      return true;
    } catch (const std::exception&) {
      const Error error = current_error();
      if (error.code() == Code::cancelled || pending.stands_in) return false;
      pb::ViewResponse::Reply reply = refusal(snapshot.sequence, error);
      reply.set_frame_failed(true);
      output_.post(std::move(reply));
      return false;
    }
  }

  Daemon& daemon_;
  Call& call_;
  const std::string cache_name_ = "view " + random_id();

  // Taken after `state_mutex_` and the store's locks, and before the output's.
  std::mutex mutex_;
  std::condition_variable_any changed_;
  // The last frame begun does not show the newest state.
  bool stale_ = false;
  bool scene_changed_ = false;
  bool requests_over_ = false;
  bool compiling_ = false;
  std::stop_source refining_;
  std::optional<Error> failure_;

  ViewOutput output_;
  store::SceneStore::Subscription scene_;
  std::mutex state_mutex_;
  ViewState state_;

  // The drawer's own: the tracks' values, the last state that it drew, the overrides dropped
  // since, and the thread that waits for its shaders.
  scene::Animator animator_;
  std::optional<ViewSnapshot> shown_;
  std::vector<DroppedOverride> unreported_;
  std::jthread compiler_;
};

}  // namespace

void serve_view(Daemon& daemon, Call& call) {
  auto first = call.request<pb::ViewRequest>();
  View(daemon, call, first.scene()).run(first);
}

}  // namespace chiaro::service
