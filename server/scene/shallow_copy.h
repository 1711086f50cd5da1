#pragma once

#include <map>
#include <memory>

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro::scene {

// A copy of a scene that shares the entries of its lists with the original, until they are to
// change.
class ShallowCopy {
 public:
  // The original must outlive the copy, and stay as it is.
  explicit ShallowCopy(const v1::Scene& original);
  ShallowCopy(const ShallowCopy&) = delete;
  ShallowCopy& operator=(const ShallowCopy&) = delete;
  ~ShallowCopy();

  const v1::Scene& scene() const { return scene_; }
  // The message that has the last field of a route to a value that exists, ready to be changed.
  Message& parent_to_change(const Route& route);

 private:
  v1::Scene scene_;
  // Copies of the entries that have been changed, by their list and index.
  std::map<std::pair<Field, int>, std::unique_ptr<Message>> changed_;
};

}  // namespace chiaro::scene
