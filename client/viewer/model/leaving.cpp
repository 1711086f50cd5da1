// Leaving a scene, for another or for good, without losing work.
#include <future>

#include "client/viewer/model/project.h"
#include "client/viewer/ui/dialogs.h"

namespace chiaro::viewer {

void Project::guard(const ui::Task& then) {
  constexpr double patience_seconds = 1;
  leaving_ = Leaving{then, ui::now() + patience_seconds};
  ui::wake_after(0);
}

void Project::continue_leaving() {
  if (!leaving_) return;
  if (pending_writes_ > 0 && leaving_->waits_for_files) {
    if (std::isinf(leaving_->ask_at)) return;
    if (ui::now() < leaving_->ask_at) return ui::wake_after(leaving_->ask_at - ui::now());
    const ui::Task then = std::exchange(leaving_, std::nullopt)->then;
    return ui::ask({"A file is not finished",
                    activity_ + " is still under way.",
                    {{"Finish first",
                      [this, then] {
                        leaving_ = Leaving{then, INFINITY};
                      }},
                     {"Don’t wait",
                      [this, then] { leaving_ = Leaving{.then = then, .waits_for_files = false}; }},
                     {"Cancel", {}}}});
  }
  if (document_.waiting() && !document_.is_stalled()) return;
  ask_about_unsaved(std::exchange(leaving_, std::nullopt)->then);
}

void Project::ask_about_unsaved(const ui::Task& then) {
  if (unsaved_ && scratch_) {
    ui::ask({fmt::format("Save the changes to “{}”?", title_),
             "They are lost unless you save the scene.",
             {{"Save", [this, then] { save(then); }}, {"Don’t save", then}, {"Cancel", {}}}});
  } else if (unsaved_) {
    ui::ask({"Some edits have not reached the server",
             "If you wait, they are sent as soon as it answers, and then this scene closes.",
             {{"Wait", [this, then] { document_.after_edits([this, then] { guard(then); }); }},
              {"Drop them", then},
              {"Cancel", {}}}});
  } else {
    ui::post(then);
  }
}

void Project::close(bool keep) {
  const auto finish = [this, keep = keep && (unsaved_ || document_.waiting()),
                       scene = document_.snapshot(),
                       reachable = document_.link() == Link::connected] {
    pb::Scene kept;
    try {
      if (keep) kept = scratch_ ? recovery_->keep_blobs(*server_.connection(), *scene) : *scene;
    } catch (const std::exception&) {
      // The autosave that followed the last edit is still current.
      return;
    }
    if (keep) {
      recovery_->keep_scene(kept, title_, true, scratch_ ? "" : server_.name());
    } else {
      recovery_->discard();
    }
    if (scratch_ && is_open() && reachable && !server_.is_private())
      delete_scratch(document_.name());
  };
  // A server that has stopped answering must not keep the process alive.
  std::packaged_task<void()> task(finish);
  const std::future<void> done = task.get_future();
  std::thread(std::move(task)).detach();
  done.wait_for(std::chrono::seconds(10));
  server_.stop();
}

}  // namespace chiaro::viewer
