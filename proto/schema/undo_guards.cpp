#include "proto/schema/undo_guards.h"

#include <charconv>
#include <set>

#include "proto/base/error.h"
#include "proto/schema/changes.h"
#include "proto/schema/writer.h"

namespace chiaro {
namespace {

// A gesture joins many batches in one undo step. A guard on this path marks the end of each batch
// that shifts list entries, so that they can be reversed one at a time.
constexpr const char* batch_end = "version";

// The lists of unnamed entries in which some were inserted or removed, each with the lowest index.
std::map<std::string, uint32_t> shifted_lists(const pb::ChangeList& changes) {
  std::map<std::string, uint32_t> lists;
  for (const pb::Change& change : changes.changes()) {
    const std::string& path = change.path();
    if (!change.has_index() || !path.ends_with(']') || is_at_or_under(path, "tracks")) continue;
    uint32_t& first = lists.try_emplace(path.substr(0, path.rfind('[')), UINT32_MAX).first->second;
    first = std::min(first, change.index());
  }
  return lists;
}

// The paths of the `target` of each track and driver that points at an entry that has shifted.
std::vector<std::string> targets_in_reach(const pb::Scene& scene, const pb::ChangeList& changes) {
  const auto lists = shifted_lists(changes);
  std::vector<std::string> found;
  if (lists.empty()) return found;
  const auto is_in_reach = [&](const std::string& target) {
    for (size_t at = target.find('['); at != std::string::npos; at = target.find('[', at + 1)) {
      const auto list = lists.find(target.substr(0, at));
      uint32_t index = 0;
      std::from_chars(&target[at + 1], &target[target.size()], index);
      if (list != lists.end() && index >= list->second) return true;
    }
    return false;
  };
  for (const pb::Track& track : scene.tracks()) {
    if (is_in_reach(track.target()))
      found.push_back("tracks." + path_name(track.target()) + ".target");
  }
  for (const pb::Style& style : scene.styles()) {
    for (const pb::Layer& layer : style.layers()) {
      const std::string path =
          fmt::format("styles.{}.layers.{}.", path_name(style.name()), path_name(layer.name()));
      for (int i = 0; i < layer.drivers_size(); ++i) {
        if (!is_in_reach(path + layer.drivers(i).target())) continue;
        found.push_back(fmt::format("{}drivers[{}].target", path, i));
      }
    }
  }
  return found;
}

// The entries without names that the changes reach into.
std::set<std::string> entered_entries(const pb::ChangeList& changes) {
  std::set<std::string> entries;
  for (const pb::Change& change : changes.changes()) {
    if (change.path().find('[') == std::string::npos) continue;
    Path path = parse_path(change.path());
    for (path.pop_back(); !path.empty(); path.pop_back()) {
      if (path.back().index >= 0) entries.insert(format_path(path));
    }
  }
  return entries;
}

void check_nothing_shifts(const pb::Scene& scene, const pb::ChangeList& step) {
  const std::vector<std::string> targets = targets_in_reach(scene, step);
  if (targets.empty()) return;
  std::set<std::string_view> known;
  for (const pb::Change& change : step.changes()) known.insert(change.path());
  for (const std::string& target : targets) {
    const std::string holder = target.substr(0, target.rfind('.'));
    if (known.contains(target) || known.contains(holder)) continue;
    throw Error(Code::conflict, "someone else has added this since, and it would lose its target",
                holder);
  }
}

}  // namespace

pb::ChangeList with_guards(pb::ChangeList changes, const pb::Scene& after) {
  std::vector<std::string> paths = targets_in_reach(after, changes);
  KeyIndex keys;
  for (const std::string& entry : entered_entries(changes)) {
    const auto route = try_find_existing(after, entry, &keys);
    for (const std::string name : {"time", "at", "target", "style", "layer", "follows", "node"}) {
      if (route && route->field()->message_type()->FindFieldByName(name) != nullptr) {
        paths.push_back(fmt::format("{}.{}", entry, name));
      }
    }
  }
  if (!shifted_lists(changes).empty()) paths.emplace_back(batch_end);
  for (const std::string& path : paths) {
    const auto route = try_find_existing(after, path, &keys);
    if (!route) continue;
    pb::Change& guard = *changes.add_changes();
    guard.set_path(path);
    if (!is_set(parent_of(after, *route), route->field())) continue;
    *guard.mutable_before() = *guard.mutable_after() =
        to_wire(write_field(parent_of(after, *route), route->field(), NamedLists::in_order));
  }
  return changes;
}

void take_back(pb::Scene& scene, const pb::ChangeList& step) {
  pb::ChangeList part;
  const auto first = step.changes().begin();
  for (int end = step.changes_size(), start = 0; end > 0; end = start) {
    for (start = end - 1; start > 0 && step.changes(start - 1).path() != batch_end;) --start;
    part.mutable_changes()->Assign(first + start, first + end);
    check_nothing_shifts(scene, part);
    apply_changes(scene, reversed(part));
  }
}

}  // namespace chiaro
