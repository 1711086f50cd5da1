#pragma once

#include <map>
#include <memory>

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro::scene {

// Writes every track's value at a time into a copy of a validated scene. The tracks stay. From one
// call to the next it keeps the routes and the values of the entries and tracks that the two scenes
// share, which it knows by their addresses.
class Animator {
 public:
  std::shared_ptr<const v1::Scene> at(std::shared_ptr<const v1::Scene> stored, double time);

 private:
  struct Binding {
    const v1::Track* track = nullptr;
    // The route's first step.
    Field section = nullptr;
    int index = -1;
    Route route;
  };
  // By list and index: the copies with the tracks' values in them.
  using Entries = std::map<Field, std::vector<std::shared_ptr<Message>>>;

  void drop_changed_entries(const v1::Scene& next);
  void align_bindings(const v1::Scene& next);
  void bind(const v1::Scene& next);
  // Null for a track on something outside the lists.
  std::shared_ptr<Message>* entry_of(const Binding& binding);

  std::shared_ptr<const v1::Scene> stored_;
  double time_ = 0;
  // One for each track.
  std::vector<Binding> bindings_;
  Entries entries_;
};

// For a single use. `stored` must outlive the result.
std::shared_ptr<const v1::Scene> animated_scene(const v1::Scene& stored, double time);

}  // namespace chiaro::scene
