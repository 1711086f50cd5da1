#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>

#include "client/lib/subscription.h"
#include "client/viewer/model/edits.h"
#include "client/viewer/model/server.h"
#include "client/viewer/model/worker.h"

namespace chiaro::viewer {

// The scene being edited. Edits show here at once, and reach the daemon in order, one at a time,
// whenever it can be reached. For the window's thread only.
class Document {
 public:
  explicit Document(Server& server) : server_(server) {}

  // Follows a stored scene. Edits that are still waiting go to it.
  void attach(std::shared_ptr<Connection> connection, const std::string& name,
              const pb::GetSceneResponse& stored);
  void drop_waiting_edits();
  // Before each frame. `scene()` changes here and nowhere else.
  void update();

  const std::string& name() const { return name_; }
  // The stored scene with the pending edits applied.
  const pb::Scene& scene() const { return *scene_; }
  const std::shared_ptr<const pb::Scene>& snapshot() const { return scene_; }
  const std::shared_ptr<const pb::Scene>& stored() const { return stored_; }
  uint64_t revision() const { return revision_; }
  Link link() const { return link_; }
  const std::optional<Error>& link_failure() const { return link_failure_; }
  // Whether any edit is unsent, or not yet in `stored()`.
  bool waiting() const { return !steps_.empty() || !acknowledged_.empty(); }
  // Whether edits are waiting for a server that is disconnected or has been silent for a while.
  bool is_stalled() const;
  // Whether pending edits, such as strokes, are missing from `scene()`: only the daemon can apply
  // them.
  bool has_invisible_edits() const;

  // Edits are one undo step until the next call.
  void begin_gesture();
  void edit(Edits edits);
  // For edits that need files read or blobs uploaded first, on a worker. With `replaces`, it stands
  // for any such edit of the same gesture that is still waiting.
  void edit_after(std::function<Edits(Connection&)> prepare, bool replaces = false);
  // While disconnected, undo and redo reach only the edits that have not been sent.
  void undo();
  void redo();
  // Runs once every edit so far is in `stored()`, or has been refused.
  void after_edits(ui::Task task);

  // Called when an edit has been stored; `asked` is the time at which the user made it.
  std::function<void(uint64_t revision, double asked)> on_stored;
  // How many other scenes are being opened. An edit to this one would be lost, so it is refused.
  int scenes_opening = 0;

 private:
  struct Step {
    enum class Kind { edit, undo, redo, skip_undo, skip_redo, task };
    Kind kind = Kind::edit;
    Edits edits;
    std::function<Edits(Connection&)> prepare;
    ui::Task task;
    bool replaceable = false;
    std::string gesture;
    std::string request_id;
    double asked = 0;
    uint64_t revision = 0;

    bool shows_at_once() const { return !edits.empty() && !edits[0].has_stroke(); }
  };

  void add(Step step);
  void undo_unsent_gesture();
  void send_next();
  void take_result(const pb::EditSceneResponse& response);
  void take_failure(const Error& error);
  void rebuild();

  Server& server_;
  std::string name_;
  std::shared_ptr<Connection> connection_;
  std::optional<Subscription> subscription_;
  // Counts `attach`es, so that late events from an earlier scene are ignored.
  int attachment_ = 0;
  Link link_ = Link::connected;
  std::optional<Error> link_failure_;

  std::shared_ptr<const pb::Scene> stored_ = std::make_shared<pb::Scene>();
  std::shared_ptr<const pb::Scene> scene_ = stored_;
  uint64_t revision_ = 0;
  std::shared_ptr<const pb::Scene> incoming_;
  uint64_t incoming_revision_ = 0;
  bool stale_ = false;

  std::string gesture_;
  std::deque<Step> steps_;
  std::deque<Step> acknowledged_;
  // Steps that were undone before they were sent; the next to redo is last.
  std::vector<Step> undone_;
  bool in_flight_ = false;
  double retry_at_ = 0;
  Worker worker_;
};

}  // namespace chiaro::viewer
