#include "client/lib/subscription.h"

#include "proto/schema/changes.h"

namespace chiaro {

Subscription::Subscription(Connection& connection, std::string scene, Handlers handlers)
    : connection_(connection),
      name_(std::move(scene)),
      handlers_(std::move(handlers)),
      reconnector_([this](Reconnector& link) { follow(link); }, handlers_.on_link) {}

void Subscription::follow(Reconnector& link) {
  pb::WatchSceneRequest request;
  request.set_scene(name_);
  if (revision_) {
    // With nothing to catch up on, the stream would not tell us that the daemon is back. Asking
    // from one revision earlier makes it repeat the event that we have.
    request.set_after_revision(*revision_ - 1);
  }
  const std::shared_ptr<WatchStream> stream = connection_.watch(request);
  link.open(stream);
  for (pb::SceneEvent event; stream->read(event);) {
    link.connected();
    if (event.revision() == revision_ && !event.has_document()) continue;
    apply(event);
    if (handlers_.on_change) handlers_.on_change(scene_, event);
  }
  stream->finish();
}

void Subscription::apply(const pb::SceneEvent& event) {
  // After a failure the copy is spoilt, and the next attempt asks for the whole document.
  revision_.reset();
  try {
    if (event.has_document()) scene_ = event.document();
    apply_changes(scene_, event.changes());
  } catch (const Error& error) {
    fail(Code::conflict, "a change does not fit our copy of the scene: {}", error.what());
  }
  revision_ = event.revision();
}

}  // namespace chiaro
