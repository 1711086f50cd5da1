#pragma once

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/fields.h"

namespace chiaro::document {

// A scene whose lists point at entries that others own. Those must outlive it.
class ShallowCopy {
 public:
  explicit ShallowCopy(const v1::Scene& original) : ShallowCopy(original, original) {}
  // Shares the lists of one scene, and copies the other fields of another.
  ShallowCopy(const v1::Scene& lists, const v1::Scene& rest);
  ShallowCopy(const ShallowCopy&) = delete;
  ShallowCopy& operator=(const ShallowCopy&) = delete;
  ~ShallowCopy();

  const v1::Scene& scene() const { return scene_; }
  // For changes outside the lists, and within entries that nobody else can see.
  v1::Scene& mutable_scene() { return scene_; }

  // An index just past the list's end appends.
  void put(Field list, int index, const Message& entry);
  void erase(Field list, int index);

 private:
  v1::Scene scene_;
};

// The fields of a scene that are lists.
const std::vector<Field>& scene_lists();

// Protobuf's "unsafe arena" calls add and remove entries without copying or deleting them.
template <typename Entry>
void borrow(google::protobuf::RepeatedPtrField<Entry>& list,
            const google::protobuf::RepeatedPtrField<Entry>& lender, int begin, int end) {
  const Entry* const* entries = lender.data();
  for (int i = begin; i < end; ++i) list.UnsafeArenaAddAllocated(const_cast<Entry*>(entries[i]));
}

// Empties a list of borrowed entries, which its destructor would delete.
template <typename Entry>
void give_back(google::protobuf::RepeatedPtrField<Entry>& list) {
  list.UnsafeArenaExtractSubrange(0, list.size(), nullptr);
}

}  // namespace chiaro::document
