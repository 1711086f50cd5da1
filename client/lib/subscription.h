#pragma once

#include <functional>
#include <optional>
#include <string>

#include "client/lib/connection.h"
#include "client/lib/reconnector.h"

namespace chiaro {

// Keeps a copy of a stored scene current, and catches up after a lost connection.
class Subscription {
 public:
  // They run on the subscription's own thread, and must not destroy it.
  struct Handlers {
    // `scene` is at the event's revision. The first event holds the whole document.
    std::function<void(const pb::Scene& scene, const pb::SceneEvent& event)> on_change;
    LinkHandler on_link;
  };

  // Returns at once. The connection must outlive it.
  Subscription(Connection& connection, std::string scene, Handlers handlers);

 private:
  void follow(Reconnector& link);
  void apply(const pb::SceneEvent& event);

  Connection& connection_;
  std::string name_;
  Handlers handlers_;
  pb::Scene scene_;
  std::optional<uint64_t> revision_;
  // Last, so that its thread ends first.
  Reconnector reconnector_;
};

}  // namespace chiaro
