#include "client/viewer/model/document.h"

#include "client/viewer/ui/dialogs.h"
#include "proto/base/digest.h"
#include "proto/schema/edit.h"

namespace chiaro::viewer {
namespace {

constexpr double patience_seconds = 2;

bool only_changes_values(const Edits& edits) {
  return std::ranges::all_of(edits,
                             [](const pb::Edit& one) { return one.has_set() || one.has_key(); });
}

bool same_targets(const Edits& a, const Edits& b) {
  return std::ranges::equal(a, b, [](const pb::Edit& one, const pb::Edit& other) {
    return one.set().path() == other.set().path() && one.key().path() == other.key().path() &&
           one.key().time() == other.key().time();
  });
}

}  // namespace

void Document::attach(std::shared_ptr<Connection> connection, const std::string& name,
                      const pb::GetSceneResponse& stored) {
  subscription_.reset();
  connection_ = std::move(connection);
  name_ = name;
  link_ = Link::connected;
  stored_ = std::make_shared<pb::Scene>(stored.document());
  revision_ = stored.revision();
  incoming_.reset();
  acknowledged_.clear();
  in_flight_ = false;
  rebuild();
  const int attachment = ++attachment_;
  Subscription::Handlers handlers;
  handlers.on_change = [this, attachment](const pb::Scene& scene, const pb::SceneEvent& event) {
    ui::post([this, attachment, copy = std::make_shared<const pb::Scene>(scene),
              revision = event.revision()] {
      if (attachment != attachment_) return;
      incoming_ = copy;
      incoming_revision_ = revision;
    });
  };
  handlers.on_link = [this, attachment](Link link, const std::optional<Error>& cause) {
    ui::post([this, attachment, link, cause] {
      if (attachment != attachment_) return;
      link_ = link;
      link_failure_ = cause;
    });
  };
  subscription_.emplace(*connection_, name_, std::move(handlers));
}

void Document::drop_waiting_edits() {
  steps_.clear();
  undone_.clear();
}

bool Document::is_stalled() const {
  if (!waiting()) return false;
  if (link_ != Link::connected) return true;
  const double left =
      (acknowledged_.empty() ? steps_ : acknowledged_).front().asked + patience_seconds - ui::now();
  if (left > 0) ui::wake_after(left);
  return left <= 0;
}

bool Document::has_invisible_edits() const {
  const auto is_hidden = [](const Step& step) {
    return step.kind != Step::Kind::task && !step.shows_at_once();
  };
  return std::ranges::any_of(steps_, is_hidden) || std::ranges::any_of(acknowledged_, is_hidden);
}

void Document::update() {
  // While an edit is in flight, it is unknown whether a new revision already includes it.
  if (incoming_ && !in_flight_) {
    stored_ = std::exchange(incoming_, nullptr);
    revision_ = incoming_revision_;
    stale_ = true;
  }
  if (std::erase_if(acknowledged_, [&](const Step& step) { return step.revision <= revision_; }) !=
      0) {
    stale_ = true;
  }
  if (std::exchange(stale_, false)) rebuild();
  send_next();
}

void Document::rebuild() {
  scene_ = stored_;
  std::vector<std::string> warnings;
  for (const auto* steps : {&acknowledged_, &steps_}) {
    for (const Step& step : *steps) {
      if (!step.shows_at_once()) continue;
      try {
        const auto draft = std::make_shared<pb::Scene>(*scene_);
        for (const pb::Edit& one : step.edits) apply_edit(*draft, one, warnings);
        scene_ = draft;
      } catch (const Error&) {
        // The daemon decides whether the edit is valid, and reports the error.
      }
    }
  }
}

void Document::begin_gesture() { gesture_.clear(); }

void Document::add(Step step) {
  if (step.kind != Step::Kind::task) {
    if (server_.status.read_only()) {
      return ui::notify("Your token is read-only: you can look, but not edit.", ui::Tone::warning);
    }
    if (scenes_opening > 0) {
      return ui::notify("Nothing can be changed until the scene has opened.", ui::Tone::warning);
    }
    undone_.clear();
  }
  if (gesture_.empty()) gesture_ = random_id();
  step.gesture = gesture_;
  step.asked = ui::now();
  if (!steps_.empty()) {
    const Step& last = steps_.back();
    if (step.replaceable && last.replaceable && last.request_id.empty() &&
        last.gesture == step.gesture && same_targets(last.edits, step.edits)) {
      steps_.pop_back();
    }
  }
  steps_.push_back(std::move(step));
  stale_ = true;
  ui::wake_after(0);
}

void Document::edit(Edits edits) {
  const bool replaceable = only_changes_values(edits);
  if (!edits.empty()) add({.edits = std::move(edits), .replaceable = replaceable});
}

void Document::edit_after(std::function<Edits(Connection&)> prepare, bool replaces) {
  add({.prepare = std::move(prepare), .replaceable = replaces});
}

void Document::undo() {
  link_ == Link::connected ? add({.kind = Step::Kind::undo}) : undo_unsent_gesture();
}

void Document::undo_unsent_gesture() {
  const auto is_unsent = [&] {
    return !steps_.empty() && steps_.back().kind == Step::Kind::edit &&
           steps_.back().request_id.empty();
  };
  if (!is_unsent()) return ui::notify("Undoing more needs the server.", ui::Tone::warning);
  for (const std::string gesture = steps_.back().gesture;
       is_unsent() && steps_.back().gesture == gesture; steps_.pop_back()) {
    undone_.push_back(std::move(steps_.back()));
  }
  stale_ = true;
  ui::wake_after(0);
}

void Document::redo() {
  if (undone_.empty()) {
    if (link_ == Link::connected) return add({.kind = Step::Kind::redo});
    return ui::notify("Redoing more needs the server.", ui::Tone::warning);
  }
  for (const std::string gesture = undone_.back().gesture;
       !undone_.empty() && undone_.back().gesture == gesture; undone_.pop_back()) {
    steps_.emplace_back(std::move(undone_.back())).asked = ui::now();
  }
  stale_ = true;
  ui::wake_after(0);
}

void Document::after_edits(ui::Task task) {
  add({.kind = Step::Kind::task, .task = std::move(task)});
}

void Document::send_next() {
  using Kind = Step::Kind;
  if (steps_.empty() || in_flight_ || !connection_) return;
  Step& step = steps_.front();
  if (step.kind == Kind::task) {
    if (!acknowledged_.empty()) return;
    const ui::Task task = std::move(step.task);
    steps_.pop_front();
    ui::wake_after(0);
    return task();
  }
  if (link_ != Link::connected) return;
  if (ui::now() < retry_at_) return ui::wake_after(retry_at_ - ui::now());
  if (step.request_id.empty()) step.request_id = random_id();
  in_flight_ = true;
  const auto send = [step, name = name_, connection = connection_] {
    if (step.kind != Kind::edit) {
      pb::HistoryRequest request;
      request.set_scene(name);
      request.set_request_id(step.request_id);
      request.set_skip(step.kind == Kind::skip_undo || step.kind == Kind::skip_redo);
      const bool back = step.kind == Kind::undo || step.kind == Kind::skip_undo;
      return back ? connection->undo(request) : connection->redo(request);
    }
    pb::EditSceneRequest request;
    request.set_scene(name);
    request.set_request_id(step.request_id);
    request.set_gesture(step.gesture);
    const Edits edits = step.prepare ? step.prepare(*connection) : step.edits;
    request.mutable_edits()->Add(edits.begin(), edits.end());
    return connection->edit(request);
  };
  worker_.run(
      [this, send, attachment = attachment_]() -> ui::Task {
        return [this, attachment, response = send()] {
          if (attachment == attachment_) take_result(response);
        };
      },
      [this, attachment = attachment_](const Error& error) {
        if (attachment == attachment_) take_failure(error);
      });
}

void Document::take_result(const pb::EditSceneResponse& response) {
  in_flight_ = false;
  Step& step = acknowledged_.emplace_back(std::move(steps_.front()));
  steps_.pop_front();
  step.revision = response.revision();
  if (step.revision > revision_) on_stored(step.revision, step.asked);
  for (const std::string& warning : response.warnings()) ui::notify(warning, ui::Tone::warning);
}

void Document::take_failure(const Error& error) {
  using Kind = Step::Kind;
  in_flight_ = false;
  if (error.code() == Code::unavailable || link_ != Link::connected) {
    retry_at_ = ui::now() + 0.5;
    return;
  }
  const Kind kind = steps_.front().kind;
  steps_.pop_front();
  stale_ = true;
  const bool is_history = kind == Kind::undo || kind == Kind::redo;
  if (is_history && error.code() == Code::precondition) {
    ui::notify(kind == Kind::undo ? "Nothing to undo" : "Nothing to redo");
  } else if (is_history && error.code() == Code::conflict) {
    const Kind skip = kind == Kind::undo ? Kind::skip_undo : Kind::skip_redo;
    ui::ask({"Someone else has changed this since",
             std::string(error.what()) + "\n\nSkip this step to reach the ones beyond it?",
             {{"Skip it", [this, skip] { add({.kind = skip}); }}, {"Cancel", {}}}});
  } else {
    show_error(error);
  }
}

}  // namespace chiaro::viewer
