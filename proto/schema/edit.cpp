#include "proto/schema/edit.h"

#include <algorithm>
#include <cmath>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/reader.h"
#include "proto/schema/references.h"

namespace chiaro {
namespace {

Path list_path(const Route& entry) { return {entry.path.begin(), entry.path.end() - 1}; }

// Tells whether a track would win over a value at the route's end.
auto hides_value_at(const Route& route) {
  return [path = route.text(), rival = rival_of(route)](const pb::Track& track) {
    return is_at_or_under(track.target(), path) || is_at_or_under(path, track.target()) ||
           (!rival.empty() && is_at_or_under(track.target(), rival));
  };
}

void warn_of_track(const pb::Scene& scene, const Route& route, std::vector<std::string>& warnings) {
  const auto track = std::ranges::find_if(scene.tracks(), hides_value_at(route));
  if (track == scene.tracks().end()) return;
  warnings.push_back(fmt::format(
      "{} has a track, which wins over the value that was set; key it, or remove tracks.{}",
      track->target(), path_name(track->target())));
}

void warn_of_kept_track(const pb::Scene& scene, const std::string& path,
                        std::vector<std::string>& warnings) {
  const auto track = std::ranges::find_if(
      scene.tracks(), [&](const pb::Track& one) { return is_at_or_under(one.target(), path); });
  if (track == scene.tracks().end()) return;
  warnings.push_back(fmt::format("{} still has a track; to be rid of it, remove tracks.{}",
                                 track->target(), path_name(track->target())));
}

void name_all_layers(pb::Scene& scene) {
  for (pb::Style& style : *scene.mutable_styles()) {
    if (std::ranges::count(style.layers(), "", &pb::Layer::name) != 0) name_layers(style);
  }
}

void rename_entry(pb::Scene& scene, const Route& entry, const std::string& name) {
  const Field key = key_field(entry.field()->message_type());
  if (key == nullptr || key->name() != "name") reject("this has no name to change");
  if (name.empty()) reject("a name cannot be empty");
  const std::string& old_name = entry.steps.back().key;
  if (name == old_name) return;
  Path renamed = entry.path;
  renamed.back() = {.name = name};
  const Route taken = find_route(scene, renamed);
  if (taken.exists && taken.steps.back().key == name) {
    reject("{} is already taken", in_quotes(name));
  }
  follow_rename(scene, entry.path, name);
  Message& message =
      mutable_list_entry(make_parent(scene, entry), entry.field(), entry.steps.back().index);
  message.GetReflection()->SetString(&message, key, name);
}

void set_entry(Message& parent, const Route::Step& step, const Datum& value) {
  Message& entry = step.index >= 0 ? mutable_list_entry(parent, step.field, step.index)
                                   : *parent.GetReflection()->AddMessage(&parent, step.field);
  entry.Clear();
  read_message(value, entry);
  // The path names the entry, so that a copy of another one can be put here as it is.
  if (const Field key = key_field(entry.GetDescriptor())) {
    entry.GetReflection()->SetString(&entry, key, step.key);
  }
}

// A batch may pass a list's limit on its way, but not so far that refusing it takes long.
Route route_to_write(const pb::Scene& scene, const std::string& path, KeyIndex& keys) {
  Route route = find_route(scene, parse_path(path), &keys);
  Route part;
  for (const Route::Step& step : route.steps) {
    part.steps.push_back(step);
    if (kind_of(step.field) != FieldKind::list) continue;
    const int64_t limit = param_of(step.field).max_count();
    if (list_size(parent_of(scene, part), step.field) <= 2 * limit) continue;
    throw Error(
        Code::exhausted,
        fmt::format("`{}` has more than the limit of {} entries", step.field->name(), limit),
        route.text());
  }
  return route;
}

Route apply_set(pb::Scene& scene, const pb::Edit::Set& set, KeyIndex& keys) {
  Route route = route_to_write(scene, set.path(), keys);
  const Datum value = from_wire(set.value());
  const Field field = route.field();
  if (route.path.size() == 1 || field == key_field(field->containing_type())) keys.forget();
  if (field->name() == "name" && field == key_field(field->containing_type())) {
    const Route entry = find_existing(scene, list_path(route));
    at_path(route.text(), [&] { rename_entry(scene, entry, read_value(value, field).text()); });
    return route;
  }
  at_path(route.text(), [&] {
    Message& parent = make_parent(scene, route);
    if (route.is_entry()) return set_entry(parent, route.steps.back(), value);
    read_field(value, parent, field, route.component);
    if (is_set(parent, field)) clear_excluded(parent, field);
  });
  return route;
}

void apply_insert(pb::Scene& scene, const pb::Edit::Insert& insert, KeyIndex& keys) {
  const Route route = route_to_write(scene, insert.path(), keys);
  at_path(route.text(), [&] {
    if (route.is_entry() || kind_of(route.field()) != FieldKind::list) {
      reject("this is not a list to insert into");
    }
    Message& parent = make_parent(scene, route);
    const int size = list_size(parent, route.field());
    if (insert.index() > static_cast<uint32_t>(size)) {
      reject("cannot insert at {}; the list has {} entries", insert.index(), size);
    }
    const int index = insert.has_index() ? static_cast<int>(insert.index()) : size;
    if (index < size) {
      keys.forget();
      follow_reorder(scene, route.path, [&](int old) { return old >= index ? old + 1 : old; });
    }
    read_message(from_wire(insert.value()),
                 *parent.GetReflection()->AddMessage(&parent, route.field()));
    move_list_entry(parent, route.field(), size, index);
    clear_excluded(parent, route.field());
  });
}

void apply_move(pb::Scene& scene, const pb::Edit::Move& move) {
  const Route route = find_existing(scene, parse_path(move.path()));
  at_path(route.text(), [&] {
    if (!route.is_entry()) reject("only an entry of a list can be moved or renamed");
    if (!move.has_index() && !move.has_name()) reject("give a new index or a new name");
    if (move.has_name()) rename_entry(scene, route, move.name());
    if (!move.has_index()) return;
    Message& parent = make_parent(scene, route);
    const int size = list_size(parent, route.field());
    if (move.index() >= static_cast<uint32_t>(size)) {
      reject("cannot move to {}; the list has {} entries", move.index(), size);
    }
    const int from = route.steps.back().index;
    const int to = static_cast<int>(move.index());
    follow_reorder(scene, list_path(route), [&](int old) {
      if (old == from) return to;
      const int without = old > from ? old - 1 : old;
      return without >= to ? without + 1 : without;
    });
    move_list_entry(parent, route.field(), from, to);
  });
}

void apply_remove(pb::Scene& scene, const std::string& path, std::vector<std::string>& warnings) {
  const Route route = find_existing(scene, parse_path(path));
  const Field field = route.field();
  if (route.component != whole) {
    throw Error(Code::invalid, "a component cannot be removed by itself", route.text());
  }
  if (kind_of(field) == FieldKind::message || kind_of(field) == FieldKind::list) {
    drop_references(scene, route.path, warnings);
  } else {
    warn_of_kept_track(scene, route.text(), warnings);
  }
  if (!is_set(parent_of(scene, route), field)) return;
  Message& parent = make_parent(scene, route);
  if (!route.is_entry()) return parent.GetReflection()->ClearField(&parent, field);
  const int index = route.steps.back().index;
  follow_reorder(scene, list_path(route), [&](int old) { return old > index ? old - 1 : old; });
  remove_list_entry(parent, field, index);
}

void apply_key(pb::Scene& scene, const pb::Edit::Key& edit, KeyIndex& keys) {
  const Route route = route_to_write(scene, edit.path(), keys);
  const std::string target = route.text();
  at_path(target, [&] {
    if (!is_leaf(route.field(), route.component)) reject("only a single value can take a key");
    if (!std::isfinite(edit.time())) reject("the key's time is not a finite number");
    const pb::Value value = read_value(from_wire(edit.value()), route.field(), route.component);
    check_value(parent_of(scene, route), route.field(), route.component, value);
    if (!route.exists) make_parent(scene, route);

    const int found = keys.find(scene, field_of(scene, pb::Scene::kTracksFieldNumber), target);
    pb::Track& track = found >= 0 ? *scene.mutable_tracks(found) : *scene.add_tracks();
    track.set_target(target);
    int index = track.keys_size();
    while (index > 0 && track.keys(index - 1).time() > edit.time() - same_key_time) --index;
    if (index == track.keys_size() || track.keys(index).time() > edit.time() + same_key_time) {
      track.add_keys()->set_time(edit.time());
      move_list_entry(track, field_of(track, pb::Track::kKeysFieldNumber), track.keys_size() - 1,
                      index);
    }
    *track.mutable_keys(index)->mutable_value() = value;
  });
}

}  // namespace

const std::string& path_of(const pb::Edit& edit) {
  if (edit.has_insert()) return edit.insert().path();
  if (edit.has_move()) return edit.move().path();
  if (edit.has_remove()) return edit.remove().path();
  return edit.has_key() ? edit.key().path() : edit.set().path();
}

void apply_edit(pb::Scene& scene, const pb::Edit& edit, std::vector<std::string>& warnings,
                KeyIndex* shared) {
  KeyIndex own(scene);
  KeyIndex& keys = shared != nullptr ? *shared : own;
  if (edit.has_move() || edit.has_remove() || edit.has_replace()) keys.forget();
  switch (edit.kind_case()) {
    case pb::Edit::kSet: {
      const Route route = apply_set(scene, edit.set(), keys);
      warn_of_track(scene, route, warnings);
      if (is_leaf(route.field(), route.component)) return;
      break;
    }
    case pb::Edit::kInsert: apply_insert(scene, edit.insert(), keys); break;
    case pb::Edit::kMove: return apply_move(scene, edit.move());
    case pb::Edit::kRemove: return apply_remove(scene, edit.remove().path(), warnings);
    case pb::Edit::kKey: return apply_key(scene, edit.key(), keys);
    case pb::Edit::kStroke: reject("a stroke can only be a stored edit");
    case pb::Edit::kReplace:
      // What follows may walk it, which is only safe once its sizes are checked.
      check_fields(edit.replace());
      scene = edit.replace();
      break;
    default: reject("an edit is empty, or of a kind that this version of Chiaro does not know");
  }
  name_all_layers(scene);
}

void apply_override(pb::Scene& scene, const pb::Edit& edit, KeyIndex* shared) {
  std::vector<std::string> ignored;
  apply_edit(scene, edit, ignored, shared);
  if (!edit.has_set() || ignored.empty()) return;
  if (shared != nullptr) shared->forget();
  const Route route = find_route(scene, parse_path(edit.set().path()));
  // The other components go on moving, under a track of one key for this one.
  const std::string vector = route.component != whole ? format_path(list_path(route)) : "";
  auto& tracks = *scene.mutable_tracks();
  tracks.erase(std::remove_if(tracks.begin(), tracks.end(),
                              [&, hides = hides_value_at(route)](const pb::Track& track) {
                                return track.target() != vector && hides(track);
                              }),
               tracks.end());
  if (std::ranges::count(tracks, vector, &pb::Track::target) == 0) return;
  pb::Edit::Key key;
  key.set_path(route.text());
  *key.mutable_value() = edit.set().value();
  KeyIndex keys(scene);
  apply_key(scene, key, keys);
}

}  // namespace chiaro
