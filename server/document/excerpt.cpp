#include "server/document/excerpt.h"

#include <algorithm>

#include "proto/schema/path.h"
#include "server/document/shallow_copy.h"

namespace chiaro::document {
namespace {

bool holds_tracks(Field list) { return list->number() == pb::Scene::kTracksFieldNumber; }

// A test fails if a field of tracks is missing here.
void copy_part(const pb::Track& track, KeyRange range, pb::Track& part) {
  part.set_target(track.target());
  if (track.has_interpolation()) part.set_interpolation(track.interpolation());
  for (int i = range.begin; i < range.end; ++i) *part.add_keys() = track.keys(i);
}

}  // namespace

Excerpt::Excerpt(SharedScene whole, Selection selection)
    : whole_(std::move(whole)),
      selection_(std::move(selection)),
      scene_(ShallowCopy(pb::Scene::default_instance(), *whole_).scene()) {
  for (const Field list : scene_lists()) {
    for (const auto& [index, range] : selection_[list]) {
      if (holds_tracks(list)) {
        copy_part(whole_->tracks(index), range, *scene_.add_tracks());
      } else {
        scene_.GetReflection()
            ->AddMessage(&scene_, list)
            ->CopyFrom(list_entry(*whole_, list, index));
      }
    }
  }
}

// Entries may change, and besides either go or come at the end. Anything else may be a rename.
bool Excerpt::add_patches(Field list, const pb::Scene& revised,
                          std::vector<EntryPatch>& patches) const {
  const int size = list_size(revised, list);
  int old = 0;
  int next = 0;
  for (const auto& [index, range] : selection_.at(list)) {
    const Message& before = list_entry(scene_, list, old++);
    if (next == size || key_of(list_entry(revised, list, next)) != key_of(before)) {
      patches.push_back({list, index});
      continue;
    }
    const Message& after = list_entry(revised, list, next++);
    if (same_content(before, after)) continue;
    patches.push_back({list, index, &after});
    if (holds_tracks(list) && range.end - range.begin < whole_->tracks(index).keys_size()) {
      patches.back().keys = range;
    }
  }
  if (next < old) return next == size && holds_tracks(list);
  for (int index = list_size(*whole_, list); next < size; ++next) {
    const Message& entry = list_entry(revised, list, next);
    // As when a built-in style is adopted only because the excerpt lacks the scene's own.
    if (whole_.find(list, key_of(entry)) >= 0) return false;
    patches.push_back({list, index++, &entry});
  }
  return true;
}

SharedScene Excerpt::graft(const pb::Scene& revised) const {
  std::vector<EntryPatch> patches;
  for (const Field list : scene_lists()) {
    if (!add_patches(list, revised, patches)) return {};
  }
  // The length that precedes a track may grow by a byte or two more than its part's.
  const auto growth = static_cast<int64_t>(revised.ByteSizeLong() + 4 * patches.size()) -
                      static_cast<int64_t>(scene_.ByteSizeLong());
  return whole_.patched(revised, patches, growth);
}

void Excerpt::shift_keys(pb::Change& change, int direction) const {
  if (!is_at_or_under(change.path(), "tracks")) return;
  Path path = parse_path(change.path());
  if (path.size() < 4 || path[3].index < 0) return;
  const Field list = field_of(scene_, pb::Scene::kTracksFieldNumber);
  const auto track = selection_.at(list).find(whole_.find(list, path[1].name));
  if (track == selection_.at(list).end()) return;
  path[3].index += direction * track->second.begin;
  if (change.has_index()) change.set_index(path[3].index);
  change.set_path(format_path(path));
}

pb::ChangeList Excerpt::to_whole(pb::ChangeList changes) const {
  for (pb::Change& change : *changes.mutable_changes()) {
    shift_keys(change, 1);
    if (!change.has_index()) continue;
    const Path path = parse_path(change.path());
    if (path.size() != 2) continue;
    const Field list = field_named(pb::Scene::descriptor(), path[0].name);
    const int left_out = list_size(*whole_, list) - list_size(scene_, list);
    change.set_index(change.has_before() ? whole_.find(list, path[1].name)
                                         : static_cast<int>(change.index()) + left_out);
  }
  return changes;
}

pb::ChangeList Excerpt::from_whole(pb::ChangeList step) const {
  for (pb::Change& change : *step.mutable_changes()) shift_keys(change, -1);
  return step;
}

}  // namespace chiaro::document
