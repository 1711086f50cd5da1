// The methods that list, delete, restore, trim and check stored scenes.
#include <spdlog/spdlog.h>

#include "proto/base/text.h"
#include "server/service/calls/methods.h"
#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

// One name, or with an empty one all that the caller's token reaches.
store::NameFilter names_for(const Caller& caller, const std::string& scene = {}) {
  return [&caller, scene](const std::string& name) {
    return (scene.empty() || name == scene) && caller.grant.reaches(name);
  };
}

}  // namespace

void list_scenes(Daemon& daemon, Call& call) {
  call.respond(daemon.storage.list(call.request<pb::ListScenesRequest>(), names_for(call.caller)));
}

void delete_scene(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::DeleteSceneRequest>();
  // Viewers, those of 0.1.0 too, send a plain delete. Blender has to ask, since a saved file can be
  // called "untitled".
  const bool is_scratch = daemon.scratch_scenes.release(request.scene(), call.caller.user_id) &&
                          (request.for_good() || is_viewer_scene(request.scene()));
  if (request.for_good() && !is_scratch) call.caller.check_can_destroy();
  pb::DeleteSceneResponse response;
  if (is_scratch) {
    daemon.storage.discard(request.scene());
    response.mutable_freed()->add_warnings("a scratch scene's blobs go after the grace period");
  } else {
    response = daemon.storage.remove(request, user_of(call.caller));
  }
  spdlog::info("deleted scene {}{}", in_quotes(request.scene()),
               request.for_good() || is_scratch ? " for good" : "");
  daemon.scheduler.forget(scene_cache_name(request.scene()));
  call.respond(response);
}

void restore_scene(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::RestoreSceneRequest>();
  const auto response = daemon.storage.scenes().restore(request, user_of(call.caller));
  spdlog::info("restored revision {} of scene {}{}", response.restored_revision(),
               in_quotes(request.scene()),
               request.new_name().empty() ? "" : " as " + in_quotes(request.new_name()));
  call.respond(response);
}

void empty_trash(Daemon& daemon, Call& call) {
  const std::string scene = call.request<pb::EmptyTrashRequest>().scene();
  call.caller.check_can_destroy();
  const pb::FreedSpace freed = daemon.storage.empty_trash(names_for(call.caller, scene));
  spdlog::info("emptied the trash{}",
               scene.empty() ? "" : " of scene " + in_quotes(one_line(scene)));
  call.respond(freed);
}

void trim_history(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::TrimHistoryRequest>();
  call.caller.check_can_destroy();
  const pb::FreedSpace freed = daemon.storage.trim(request);
  spdlog::info("trimmed the history of scene {} to {} steps", in_quotes(request.scene()),
               request.keep());
  call.respond(freed);
}

void check_scenes(Daemon& daemon, Call& call) {
  const std::string scene = call.request<pb::CheckScenesRequest>().scene();
  const auto response = daemon.storage.check(names_for(call.caller, scene), [&] {
    if (call.stop.stop_requested()) fail_as_cancelled();
  });
  if (!scene.empty() && response.scenes() == 0) store::fail_for_missing_scene(one_line(scene));
  for (const auto& damage : response.damage()) spdlog::error("{}", damage.description());
  call.respond(response);
}

}  // namespace chiaro::service
