#include "server/document/shallow_copy.h"

#include <google/protobuf/util/field_mask_util.h>

namespace chiaro::document {
namespace {

// By type, since reflection is several times slower. A test fails if a list is missing here.
template <typename Visit>
void for_each_list(pb::Scene& copy, const pb::Scene& original, const Visit& visit) {
  visit(*copy.mutable_lights(), original.lights());
  visit(*copy.mutable_roles(), original.roles());
  visit(*copy.mutable_objects(), original.objects());
  visit(*copy.mutable_styles(), original.styles());
  visit(*copy.mutable_tracks(), original.tracks());
  visit(*copy.mutable_notes(), original.notes());
}

}  // namespace

const std::vector<Field>& scene_lists() {
  static const std::vector<Field> lists = [] {
    std::vector<Field> found;
    for (int i = 0; i < pb::Scene::descriptor()->field_count(); ++i) {
      const Field field = pb::Scene::descriptor()->field(i);
      if (kind_of(field) == FieldKind::list) found.push_back(field);
    }
    return found;
  }();
  return lists;
}

ShallowCopy::ShallowCopy(const pb::Scene& lists, const pb::Scene& rest) {
  static const google::protobuf::FieldMask copied = [] {
    google::protobuf::FieldMask mask;
    for (int i = 0; i < pb::Scene::descriptor()->field_count(); ++i) {
      const Field field = pb::Scene::descriptor()->field(i);
      if (kind_of(field) != FieldKind::list) mask.add_paths(field->name());
    }
    return mask;
  }();
  google::protobuf::util::FieldMaskUtil::MergeMessageTo(rest, copied, {}, &scene_);
  // All room comes first: a constructor that threw later would delete what it has borrowed.
  for_each_list(scene_, lists, [](auto& list, const auto& from) { list.Reserve(from.size() + 1); });
  for_each_list(scene_, lists,
                [](auto& list, const auto& from) { borrow(list, from, 0, from.size()); });
}

ShallowCopy::~ShallowCopy() {
  for_each_list(scene_, scene_, [](auto& list, const auto&) { give_back(list); });
}

void ShallowCopy::put(Field list, int index, const Message& entry) {
  const auto& reflection = *scene_.GetReflection();
  const int size = list_size(scene_, list);
  reflection.UnsafeArenaAddAllocatedMessage(&scene_, list, const_cast<Message*>(&entry));
  if (index == size) return;
  reflection.SwapElements(&scene_, list, index, size);
  reflection.UnsafeArenaReleaseLast(&scene_, list);
}

void ShallowCopy::erase(Field list, int index) {
  move_list_entry(scene_, list, index, list_size(scene_, list) - 1);
  scene_.GetReflection()->UnsafeArenaReleaseLast(&scene_, list);
}

}  // namespace chiaro::document
