#include "client/cli/watch/merge.h"

#include <algorithm>
#include <memory>
#include <set>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"

namespace chiaro::cli {
namespace {

template <typename List>
auto* named(List& list, const std::string& name) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](auto& entry) { return entry.name() == name; });
  return found != list.end() ? &*found : nullptr;
}

// A message that holds only this field of `source`.
std::unique_ptr<Message> field_alone(const Message& source, Field field) {
  std::unique_ptr<Message> whole_copy(source.New());
  std::unique_ptr<Message> alone(source.New());
  whole_copy->CopyFrom(source);
  source.GetReflection()->SwapFields(whole_copy.get(), alone.get(), {field});
  return alone;
}

void merge(const Message& base, const Message& files, Message& stored);

using Keys = std::map<std::string, int>;

Keys keys_of(const Message& parent, Field list) {
  Keys keys;
  for (int i = 0; i < list_size(parent, list); ++i) keys[key_of(list_entry(parent, list, i))] = i;
  return keys;
}

// Sorts the entries that the files have into the files' order, and leaves the others in their
// places.
void take_order(const Keys& order, Message& stored, Field list) {
  std::vector<int> places;
  for (int i = 0; i < list_size(stored, list); ++i) {
    if (order.contains(key_of(list_entry(stored, list, i)))) places.push_back(i);
  }
  const auto rank = [&](int place) { return order.at(key_of(list_entry(stored, list, place))); };
  for (auto place = places.begin(); place != places.end(); ++place) {
    const int first =
        *std::min_element(place, places.end(), [&](int a, int b) { return rank(a) < rank(b); });
    stored.GetReflection()->SwapElements(&stored, list, *place, first);
  }
}

bool is_reordered(const Keys& before, const Message& files, Field list) {
  int last = -1;
  for (int i = 0; i < list_size(files, list); ++i) {
    const auto old = before.find(key_of(list_entry(files, list, i)));
    if (old != before.end() && std::exchange(last, old->second) > old->second) return true;
  }
  return false;
}

void merge_named(const Message& base, const Message& files, Message& stored, Field list) {
  const Keys before = keys_of(base, list);
  const Keys now = keys_of(files, list);
  for (int i = list_size(stored, list) - 1; i >= 0; --i) {
    const std::string& key = key_of(list_entry(stored, list, i));
    if (before.contains(key) && !now.contains(key)) remove_list_entry(stored, list, i);
  }
  std::map<std::string, Message*> entries;
  for (int i = 0; i < list_size(stored, list); ++i) {
    entries[key_of(list_entry(stored, list, i))] = &mutable_list_entry(stored, list, i);
  }
  const auto place_after = [&](const Message* entry) {
    int place = entry != nullptr ? list_size(stored, list) : 0;
    while (place > 0 && &list_entry(stored, list, place - 1) != entry) --place;
    return place;
  };
  const Message* previous = nullptr;
  for (int i = 0; i < list_size(files, list); ++i) {
    const Message& entry = list_entry(files, list, i);
    const auto old = before.find(key_of(entry));
    Message*& target = entries[key_of(entry)];
    const bool has_changed =
        old == before.end() || !same_content(list_entry(base, list, old->second), entry);
    if (has_changed && target == nullptr) {
      const int place = place_after(previous);
      target = stored.GetReflection()->AddMessage(&stored, list);
      target->CopyFrom(entry);
      move_list_entry(stored, list, list_size(stored, list) - 1, place);
    } else if (has_changed && old != before.end()) {
      merge(list_entry(base, list, old->second), entry, *target);
    } else if (has_changed && entry.GetDescriptor() == pb::Style::descriptor()) {
      // Two unrelated styles with the same name are not merged: the files' one replaces the other.
      target->CopyFrom(entry);
    } else if (has_changed) {
      merge(*std::unique_ptr<Message>(entry.New()), entry, *target);
    }
    if (target != nullptr) previous = target;
  }
  if (is_reordered(before, files, list)) take_order(now, stored, list);
}

void merge_field(const Message& base, const Message& files, Message& stored, Field field) {
  const auto* reflection = stored.GetReflection();
  if (kind_of(field) == FieldKind::list && key_field(field->message_type()) != nullptr) {
    merge_named(base, files, stored, field);
    const bool has_begun = list_size(base, field) == 0 && list_size(files, field) > 0;
    if (has_begun) clear_excluded(stored, field);
    return;
  }
  if (kind_of(field) == FieldKind::message && is_set(files, field) && is_set(stored, field)) {
    return merge(reflection->GetMessage(base, field), reflection->GetMessage(files, field),
                 *reflection->MutableMessage(&stored, field));
  }
  // Entries without names can be matched only while nobody adds or removes one.
  if (kind_of(field) == FieldKind::list && list_size(base, field) == list_size(files, field) &&
      list_size(base, field) == list_size(stored, field)) {
    for (int i = 0; i < list_size(base, field); ++i) {
      merge(list_entry(base, field, i), list_entry(files, field, i),
            mutable_list_entry(stored, field, i));
    }
    return;
  }
  const auto value = field_alone(files, field);
  if (same_content(*field_alone(base, field), *value)) return;
  reflection->ClearField(&stored, field);
  stored.MergeFrom(*value);
  if (is_set(stored, field)) clear_excluded(stored, field);
}

void merge(const Message& base, const Message& files, Message& stored) {
  if (same_content(base, files)) return;
  const MessageType type = stored.GetDescriptor();
  for (int i = 0; i < type->field_count(); ++i) {
    const Field field = type->field(i);
    if (is_set(base, field) || is_set(files, field)) merge_field(base, files, stored, field);
  }
}

std::set<std::string> styles_in_use(const pb::Scene& scene) {
  std::set<std::string> names;
  for (const pb::Object& object : scene.objects()) {
    names.insert(object.style());
    for (const pb::Slot& slot : object.slots()) names.insert(slot.style());
  }
  return names;
}

void hide_removed_painted_objects(const pb::Scene& base, pb::Scene& files, const pb::Scene& stored,
                                  std::vector<std::string>& warnings) {
  for (const pb::Object& object : stored.objects()) {
    if (object.paint().empty() || named(files.objects(), object.name()) != nullptr) continue;
    const pb::Object* old = named(base.objects(), object.name());
    if (old == nullptr) continue;
    (*files.add_objects() = *old).set_visible(false);
    if (!old->visible()) continue;
    warnings.push_back(fmt::format(
        "objects.{} has left the file, but has paint, so it is hidden rather than removed",
        path_name(object.name())));
  }
}

}  // namespace

void normalize_names(pb::Scene& files) {
  for (pb::Style& style : *files.mutable_styles()) name_layers(style);
  KeyIndex index;
  for (pb::Track& track : *files.mutable_tracks()) {
    for (const bool by_schema : {false, true}) {
      try {
        const Path path = parse_path(track.target());
        const Route route = by_schema ? schema_route(files, path) : find_route(files, path, &index);
        track.set_target(route.text());
        break;
      } catch (const Error&) {
        // The target may be in a built-in style, which `files` lacks. If it is wrong, the daemon
        // says so.
      }
    }
  }
}

pb::Scene merge_scenes(const pb::Scene& base, pb::Scene& files, const pb::Scene& stored,
                       std::vector<std::string>& warnings) {
  const std::set<std::string> used_in_files = styles_in_use(files);
  hide_removed_painted_objects(base, files, stored, warnings);
  pb::Scene merged = stored;
  merge(base, files, merged);
  // A style that was removed from the files stays if others have assigned it to something.
  for (const std::string& name : styles_in_use(merged)) {
    const pb::Style* style = named(stored.styles(), name);
    if (style == nullptr || used_in_files.contains(name)) continue;
    if (named(merged.styles(), name) == nullptr) *merged.add_styles() = *style;
  }
  return merged;
}

pb::Scene assumed_base(const pb::Scene& files, const pb::Scene& stored, bool has_chosen_style,
                       std::vector<std::string>& warnings) {
  pb::Scene base;
  std::vector<std::string> kept;
  for (const pb::Style& style : files.styles()) {
    const pb::Style* other = named(stored.styles(), style.name());
    if (other == nullptr || has_chosen_style) continue;
    *base.add_styles() = style;
    if (!same_content(*other, style)) kept.push_back("styles." + path_name(style.name()));
  }
  const auto keep_style = [&](const auto& own, const auto& other, auto& old, std::string path) {
    if (has_chosen_style || !own.has_style() || !other.has_style()) return;
    old.set_style(own.style());
    if (own.style() != other.style()) kept.push_back(std::move(path) + ".style");
  };
  for (const pb::Object& object : files.objects()) {
    const pb::Object* other = named(stored.objects(), object.name());
    if (other == nullptr) continue;
    const std::string path = "objects." + path_name(object.name());
    pb::Object& old = *base.add_objects();
    old.set_name(object.name());
    if (!other->paint().empty()) *old.mutable_paint() = object.paint();
    keep_style(object, *other, old, path);
    for (const pb::Slot& slot : object.slots()) {
      const pb::Slot* other_slot = named(other->slots(), slot.name());
      if (other_slot == nullptr) continue;
      pb::Slot& old_slot = *old.add_slots();
      old_slot.set_name(slot.name());
      keep_style(slot, *other_slot, old_slot, path + ".slots." + path_name(slot.name()));
    }
  }
  if (!kept.empty()) {
    warnings.push_back("the scene keeps its own " + one_line(joined(kept)) +
                       "; `chiaro push` would replace it all with the file's");
  }
  return base;
}

void refresh_base_models(pb::Scene& base, const pb::Scene& stored) {
  std::map<std::string, std::string> models;
  for (const pb::Object& object : stored.objects()) models[object.name()] = object.model();
  for (pb::Object& object : *base.mutable_objects()) object.set_model(models[object.name()]);
}

bool has_value_at(const pb::Scene& scene, const Path& path) {
  try {
    const Route route = find_existing(scene, path);
    return is_set(parent_of(scene, route), route.field());
  } catch (const Error&) {
    return false;
  }
}

std::optional<std::string> stale_value_at(const std::string& fault, const pb::Scene& merged,
                                          const pb::Scene& files) {
  const std::set<std::string> lists = {"tracks", "roles", "slots", "nodes", "drivers"};
  try {
    const Path path = parse_path(fault);
    // A path alternates between field names and entries' names.
    for (size_t i = 0; i < path.size(); i += 2) {
      const bool is_entry = lists.contains(path[i].name) && i + 1 < path.size();
      if (!is_entry && path[i].name != "animation" && path[i].name != "vertices") continue;
      const Path part(path.begin(), path.begin() + static_cast<int>(i) + (is_entry ? 2 : 1));
      const Route route = find_existing(merged, part);
      if (has_value_at(files, route.path) || !has_value_at(merged, route.path)) return {};
      return route.text();
    }
  } catch (const Error&) {
    return {};
  }
  return {};
}

}  // namespace chiaro::cli
