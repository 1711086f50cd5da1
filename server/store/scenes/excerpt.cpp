#include "server/store/scenes/excerpt.h"

#include <google/protobuf/util/field_mask_util.h>

#include <algorithm>
#include <set>

#include "proto/schema/route.h"

namespace chiaro::store {
namespace {

bool may_be_long(Field section) {
  return section->number() == pb::Scene::kObjectsFieldNumber ||
         section->number() == pb::Scene::kTracksFieldNumber ||
         section->number() == pb::Scene::kNotesFieldNumber;
}

}  // namespace

std::optional<pb::Scene> excerpt_for(const pb::Scene& scene, const pb::EditSceneRequest& request) {
  // Larger requests take the way that checks the whole scene's size.
  if (request.edits_size() > 64 || request.ByteSizeLong() > 8192) return std::nullopt;
  std::set<std::string> objects;
  std::set<std::string> parts;
  for (const pb::Edit& edit : request.edits()) {
    if (!edit.has_set()) return std::nullopt;
    const Path path = parse_path(edit.set().path());
    const Route route = schema_route(scene, path);
    const Field section = route.steps.front().field;
    if (!is_leaf(route.field(), route.component)) return std::nullopt;
    if (!may_be_long(section)) {
      parts.insert(section->name());
      continue;
    }
    if (section->number() != pb::Scene::kObjectsFieldNumber || path[1].index >= 0) {
      return std::nullopt;
    }
    objects.insert(path[1].name);
    parts.insert("objects." + path_name(path[1].name));
  }

  pb::Scene excerpt;
  // By reflection, so that a field added to scenes is not forgotten here.
  google::protobuf::FieldMask mask;
  for (int i = 0; i < pb::Scene::descriptor()->field_count(); ++i) {
    const Field field = pb::Scene::descriptor()->field(i);
    if (!may_be_long(field)) mask.add_paths(field->name());
  }
  google::protobuf::util::FieldMaskUtil::MergeMessageTo(scene, mask, {}, &excerpt);
  for (const pb::Object& object : scene.objects()) {
    if (objects.contains(object.name())) *excerpt.add_objects() = object;
  }
  for (const pb::Track& track : scene.tracks()) {
    const auto holds_target = [&](const auto& part) {
      return is_at_or_under(track.target(), part);
    };
    if (std::ranges::any_of(parts, holds_target)) *excerpt.add_tracks() = track;
  }
  return excerpt;
}

// An entry that comes, goes or is renamed may concern objects and tracks that were left out.
bool holds_for_whole_scene(const pb::ChangeList& changes) {
  return std::ranges::none_of(changes.changes(), [](const pb::Change& change) {
    const auto& entries = change.after().list_value().values();
    return change.has_index() || (!entries.empty() && entries[0].has_struct_value());
  });
}

}  // namespace chiaro::store
