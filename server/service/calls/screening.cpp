#include "server/service/calls/screening.h"

#include "proto/schema/fields.h"

namespace chiaro::service {

void screen_request(Daemon& daemon, const Caller& caller, const Message& request) {
  const MessageType type = request.GetDescriptor();
  for (const char* name : {"new_name", "scene"}) {
    const Field field = type->FindFieldByName(name);
    if (field == nullptr || (field->has_presence() && !is_set(request, field))) continue;
    const std::string scene = request.GetReflection()->GetString(request, field);
    // An empty `new_name` stands for no second scene, but an empty `scene` may stand for all.
    if (!scene.empty() || field->name() == "scene") caller.check_can_reach(scene);
    daemon.jobs.set_scene(caller, scene);
  }
  // The blob methods answer for a hidden blob as for a missing one, each in its own way, and a view
  // checks each of its requests.
  const bool checks_itself = type->FindFieldByName("digest") != nullptr ||
                             type->FindFieldByName("digests") != nullptr ||
                             type == pb::ViewRequest::descriptor();
  if (caller.grant.is_limited() && !checks_itself) {
    daemon.blob_access.check_references(caller, request.SerializeAsString());
  }
}

}  // namespace chiaro::service
