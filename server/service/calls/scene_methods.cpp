#include "proto/schema/writer.h"
#include "server/scene/animator.h"
#include "server/service/calls/methods.h"
#include "server/service/editing/draft.h"
#include "server/service/editing/store_edit.h"
#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

void take_step(Daemon& daemon, Call& call, store::Stack stack) {
  const auto request = call.request<pb::HistoryRequest>();
  pb::EditSceneResponse response;
  const auto validate = [&](pb::Scene& scene, const pb::Scene& before) {
    complete_scene(scene, &before, daemon.library);
  };
  response.set_revision(daemon.storage.with_room([&] {
    return daemon.storage.scenes().take_step(request, user_of(call.caller), stack, validate);
  }));
  ++daemon.edits;
  call.respond(response);
}

Datum value_at(const pb::Scene& scene, const std::string& path) {
  if (path.empty()) return write_message(scene, NamedLists::in_order);
  return write_at(scene, find_existing(scene, parse_path(path)), NamedLists::in_order);
}

}  // namespace

void get_scene(Daemon& daemon, Call& call) {
  const store::SceneRevision scene =
      daemon.storage.scenes().get(call.request<pb::GetSceneRequest>().scene());
  daemon.blob_access.allow_scene(call.caller, *scene.document);
  pb::GetSceneResponse response;
  *response.mutable_document() = *scene.document;
  response.set_revision(scene.revision);
  call.respond(response);
}

void get_value(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::GetValueRequest>();
  const store::SceneRevision scene = daemon.storage.scenes().get(request.scene());
  auto shown = scene.document.shared();
  if (request.has_time()) {
    if (!std::isfinite(request.time())) reject("the time is not a finite number");
    shown = scene::Animator().at(shown, request.time());
  }
  pb::GetValueResponse response;
  *response.mutable_value() = to_wire(value_at(*shown, request.path()));
  response.set_revision(scene.revision);
  call.respond(response);
}

void edit_scene(Daemon& daemon, Call& call) {
  call.respond(store_edit(daemon, call.request<pb::EditSceneRequest>(), call.caller));
}

void undo(Daemon& daemon, Call& call) { take_step(daemon, call, store::Stack::undo); }
void redo(Daemon& daemon, Call& call) { take_step(daemon, call, store::Stack::redo); }

void copy_scene(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::CopySceneRequest>();
  pb::CopySceneResponse response;
  response.set_revision(daemon.storage.with_room(
      [&] { return daemon.storage.scenes().copy(request.scene(), request.new_name()); }));
  call.respond(response);
}

// Events come from the stored log, so nothing piles up in memory for a slow subscriber.
void watch_scene(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::WatchSceneRequest>();
  std::mutex mutex;
  std::condition_variable_any wake;
  bool changed = false;
  const store::SceneStore::Subscription scene(daemon.storage.scenes(), request.scene(), [&] {
    const std::lock_guard lock(mutex);
    changed = true;
    wake.notify_one();
  });
  std::optional<uint64_t> revision;
  if (request.has_after_revision()) revision = request.after_revision();
  while (true) {
    const std::vector<pb::SceneEvent> events = scene.events_after(revision);
    for (const pb::SceneEvent& event : events) {
      call.write({event.SerializeAsString()});
      revision = event.revision();
    }
    if (!events.empty()) continue;
    std::unique_lock lock(mutex);
    if (!wake.wait(lock, call.stop.get_token(), [&] { return changed; })) fail_as_cancelled();
    changed = false;
  }
}

}  // namespace chiaro::service
