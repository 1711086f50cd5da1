#include "server/scene/shallow_copy.h"

#include <google/protobuf/util/field_mask_util.h>

namespace chiaro::scene {
namespace {

// The "unsafe arena" calls add and remove entries without copying or deleting them.
template <typename Entry>
void share(google::protobuf::RepeatedPtrField<Entry>& copy,
           const google::protobuf::RepeatedPtrField<Entry>& original) {
  for (const Entry& entry : original) copy.UnsafeArenaAddAllocated(const_cast<Entry*>(&entry));
}

template <typename Entry>
void let_go(google::protobuf::RepeatedPtrField<Entry>& list) {
  list.UnsafeArenaExtractSubrange(0, list.size(), nullptr);
}

// The lists that can be long. The rest of a scene is copied outright.
bool is_shared(Field field) {
  const int number = field->number();
  return number == pb::Scene::kObjectsFieldNumber || number == pb::Scene::kStylesFieldNumber ||
         number == pb::Scene::kTracksFieldNumber || number == pb::Scene::kNotesFieldNumber;
}

}  // namespace

ShallowCopy::ShallowCopy(const pb::Scene& original) {
  static const google::protobuf::FieldMask copied = [] {
    google::protobuf::FieldMask mask;
    const MessageType type = pb::Scene::descriptor();
    for (int i = 0; i < type->field_count(); ++i) {
      if (!is_shared(type->field(i))) mask.add_paths(type->field(i)->name());
    }
    return mask;
  }();
  google::protobuf::util::FieldMaskUtil::MergeMessageTo(original, copied, {}, &scene_);
  // Nothing can throw after these, which would leave the lists to delete what they share.
  scene_.mutable_objects()->Reserve(original.objects_size() + 1);
  scene_.mutable_styles()->Reserve(original.styles_size() + 1);
  scene_.mutable_tracks()->Reserve(original.tracks_size() + 1);
  scene_.mutable_notes()->Reserve(original.notes_size() + 1);
  share(*scene_.mutable_objects(), original.objects());
  share(*scene_.mutable_styles(), original.styles());
  share(*scene_.mutable_tracks(), original.tracks());
  share(*scene_.mutable_notes(), original.notes());
}

ShallowCopy::~ShallowCopy() {
  let_go(*scene_.mutable_objects());
  let_go(*scene_.mutable_styles());
  let_go(*scene_.mutable_tracks());
  let_go(*scene_.mutable_notes());
}

Message& ShallowCopy::parent_to_change(const Route& route) {
  const Field list = route.steps[0].field;
  const int index = route.steps[0].index;
  if (is_shared(list) && !changed_.contains({list, index})) {
    const Message& shared = list_entry(scene_, list, index);
    std::unique_ptr<Message>& own = changed_[{list, index}];
    own.reset(shared.New());
    own->CopyFrom(shared);
    const auto& reflection = *scene_.GetReflection();
    reflection.UnsafeArenaAddAllocatedMessage(&scene_, list, own.get());
    reflection.SwapElements(&scene_, list, index, list_size(scene_, list) - 1);
    reflection.UnsafeArenaReleaseLast(&scene_, list);
  }
  return make_parent(scene_, route);
}

}  // namespace chiaro::scene
