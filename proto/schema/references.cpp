#include "proto/schema/references.h"

#include <algorithm>

#include "proto/base/error.h"

namespace chiaro {
namespace {

using Roles = google::protobuf::RepeatedPtrField<pb::Role>;

// The layer that `path` lies strictly inside; only its drivers can point there.
pb::Layer* layer_around(pb::Scene& scene, const Path& path) {
  if (path.size() <= 4 || path[0].name != "styles" || path[2].name != "layers") return nullptr;
  const Route route = find_route(scene, Path(path.begin(), path.begin() + 4));
  if (!route.exists) return nullptr;
  return scene.mutable_styles(route.steps[0].index)->mutable_layers(route.steps[1].index);
}

// `change` gets each target at or under `prefix`, and the depth just past that prefix.
void rewrite_targets(pb::Scene& scene, const Path& prefix,
                     const std::function<void(Path&, size_t)>& change) {
  KeyIndex index;
  const auto rewrite = [&](const Message& root, auto& holder, const Path& local) {
    // Earlier edits of the batch may have left a target in any spelling, or pointing nowhere.
    auto target = try_find_existing(root, holder.target(), &index);
    if (!target || !starts_with(target->path, local)) return;
    change(target->path, local.size());
    holder.set_target(format_path(target->path));
  };
  for (pb::Track& track : *scene.mutable_tracks()) rewrite(scene, track, prefix);
  if (pb::Layer* layer = layer_around(scene, prefix)) {
    const Path local(prefix.begin() + 4, prefix.end());
    for (pb::Driver& driver : *layer->mutable_drivers()) rewrite(*layer, driver, local);
  }
}

// Names also stand in the keys of tracks on `style` and `light` fields.
void rename_in_keys(pb::Scene& scene, std::string_view target_end, const std::string& from,
                    const std::string& to) {
  for (pb::Track& track : *scene.mutable_tracks()) {
    if (!track.target().ends_with(target_end)) continue;
    for (pb::Track::Key& key : *track.mutable_keys()) {
      if (key.value().text() == from) key.mutable_value()->set_text(to);
    }
  }
}

void rename_style(pb::Scene& scene, const std::string& from, const std::string& to) {
  for (pb::Object& object : *scene.mutable_objects()) {
    if (object.style() == from) object.set_style(to);
    for (pb::Slot& slot : *object.mutable_slots()) {
      if (slot.style() == from) slot.set_style(to);
    }
    for (pb::Paint& paint : *object.mutable_paint()) {
      if (paint.style() == from) paint.set_style(to);
    }
  }
  rename_in_keys(scene, ".style", from, to);
}

void rename_layer(pb::Scene& scene, const Path& layer, const std::string& to) {
  for (pb::Object& object : *scene.mutable_objects()) {
    for (pb::Paint& paint : *object.mutable_paint()) {
      if (paint.style() == layer[1].name && paint.layer() == layer[3].name) paint.set_layer(to);
    }
  }
}

// The name may stand in a layer, or deep in a signal.
bool asks_for_light(const Message& message, const std::string& name) {
  const auto* reflection = message.GetReflection();
  std::vector<Field> fields;
  reflection->ListFields(message, &fields);
  for (const Field field : fields) {
    if (param_of(field).names() == pb::Param::NAMES_ROLE_OR_LIGHT) {
      if (!field->is_repeated() && reflection->GetString(message, field) == name) return true;
      for (int i = 0; field->is_repeated() && i < list_size(message, field); ++i) {
        if (reflection->GetRepeatedString(message, field, i) == name) return true;
      }
    } else if (kind_of(field) == FieldKind::message) {
      if (asks_for_light(reflection->GetMessage(message, field), name)) return true;
    } else if (kind_of(field) == FieldKind::list) {
      for (int i = 0; i < list_size(message, field); ++i) {
        if (asks_for_light(list_entry(message, field, i), name)) return true;
      }
    }
  }
  return false;
}

// Styles name roles, not lights, so the light goes on playing the role of its old name.
void rename_light(pb::Scene& scene, const std::string& from, const std::string& to) {
  const auto recast = [&](Roles& roles) {
    for (pb::Role& role : roles) {
      if (role.light() == from) role.set_light(to);
    }
  };
  recast(*scene.mutable_roles());
  for (pb::Object& object : *scene.mutable_objects()) recast(*object.mutable_roles());
  rename_in_keys(scene, ".light", from, to);
  if (std::ranges::count(scene.roles(), from, &pb::Role::name) != 0) return;
  const bool is_asked_for = from == "key" || std::ranges::any_of(scene.styles(), [&](auto& style) {
                              return asks_for_light(style, from);
                            });
  if (!is_asked_for) return;
  pb::Role& role = *scene.add_roles();
  role.set_name(from);
  role.set_light(to);
}

void rename_object(pb::Scene& scene, const std::string& from, const std::string& to) {
  for (pb::Light& light : *scene.mutable_lights()) {
    std::replace(light.mutable_objects()->begin(), light.mutable_objects()->end(), from, to);
  }
}

template <typename List, typename Predicate>
void erase_entries(List& list, Predicate doomed) {
  list.erase(std::remove_if(list.begin(), list.end(), doomed), list.end());
}

void drop_drivers(pb::Scene& scene, const Path& path, std::vector<std::string>& warnings) {
  pb::Layer* layer = layer_around(scene, path);
  if (layer == nullptr || path[4].name == "drivers") return;
  Path drivers(path.begin(), path.begin() + 4);
  drivers.push_back({.name = "drivers"});
  KeyIndex index;
  for (int i = layer->drivers_size() - 1; i >= 0; --i) {
    const auto target = try_find_existing(*layer, layer->drivers(i).target(), &index);
    if (!target || !starts_with(target->path, Path(path.begin() + 4, path.end()))) continue;
    warnings.push_back(fmt::format("the driver on {} went with it", format_path(target->path)));
    Path driver = drivers;
    driver.push_back({.index = i});
    drop_references(scene, driver, warnings);
    follow_reorder(scene, drivers, [&](int old) { return old > i ? old - 1 : old; });
    layer->mutable_drivers()->DeleteSubrange(i, 1);
  }
}

void visit_keys(pb::Track& track, const AssetVisitor& visit) {
  if (track.keys().empty() || !track.keys(0).value().has_text()) return;
  const Route route = at_path("target", [&] {
    return schema_route(pb::Scene::default_instance(), parse_path(track.target()));
  });
  if (!param_of(route.field()).has_asset()) return;
  for (int i = 0; i < track.keys_size(); ++i) {
    if (!track.keys(i).value().has_text()) continue;
    at_path(fmt::format("keys[{}].value", i), [&] {
      visit(*track.mutable_keys(i)->mutable_value()->mutable_text(),
            param_of(route.field()).asset());
    });
  }
}

void visit_field(Message& message, Field field, const AssetVisitor& visit) {
  const auto* reflection = message.GetReflection();
  if (param_of(field).has_asset()) {
    std::string reference = reflection->GetString(message, field);
    visit(reference, param_of(field).asset());
    reflection->SetString(&message, field, std::move(reference));
  } else if (kind_of(field) == FieldKind::message) {
    for_each_asset(*reflection->MutableMessage(&message, field), visit);
  } else if (kind_of(field) == FieldKind::list) {
    for (int i = 0; i < list_size(message, field); ++i) {
      Message& entry = mutable_list_entry(message, field, i);
      try {
        for_each_asset(entry, visit);
      } catch (const Error& error) {
        throw error.inside(entry_segment(entry, i));
      }
    }
  }
}

}  // namespace

void follow_rename(pb::Scene& scene, const Path& entry, const std::string& new_name) {
  rewrite_targets(scene, entry,
                  [&](Path& target, size_t depth) { target[depth - 1] = {.name = new_name}; });
  if (entry.size() == 4 && entry[2].name == "layers") rename_layer(scene, entry, new_name);
  if (entry.size() != 2) return;
  if (entry[0].name == "styles") rename_style(scene, entry[1].name, new_name);
  if (entry[0].name == "lights") rename_light(scene, entry[1].name, new_name);
  if (entry[0].name == "objects") rename_object(scene, entry[1].name, new_name);
}

void follow_reorder(pb::Scene& scene, const Path& list, const std::function<int(int)>& new_index) {
  rewrite_targets(scene, list, [&](Path& target, size_t depth) {
    if (target.size() > depth && target[depth].index >= 0) {
      target[depth].index = new_index(target[depth].index);
    }
  });
}

void drop_references(pb::Scene& scene, const Path& path, std::vector<std::string>& warnings) {
  if (path[0].name == "tracks") return;
  KeyIndex index;
  erase_entries(*scene.mutable_tracks(), [&](const pb::Track& track) {
    const auto target = try_find_existing(scene, track.target(), &index);
    if (!target || !starts_with(target->path, path)) return false;
    warnings.push_back(fmt::format("the track on {} went with it", track.target()));
    return true;
  });
  drop_drivers(scene, path, warnings);
  if (path[0].name != "lights" || path.size() > 2) return;
  const auto drop_roles = [&](Roles& roles, Path holder) {
    holder.push_back({.name = "roles"});
    const auto is_its = [&](const pb::Role& role) {
      return path.size() == 1 || role.light() == path[1].name;
    };
    for (const pb::Role& role : roles) {
      if (!is_its(role)) continue;
      holder.push_back({.name = role.name()});
      drop_references(scene, holder, warnings);
      holder.pop_back();
    }
    erase_entries(roles, is_its);
  };
  drop_roles(*scene.mutable_roles(), {});
  for (pb::Object& object : *scene.mutable_objects()) {
    drop_roles(*object.mutable_roles(), {{.name = "objects"}, {.name = object.name()}});
  }
}

std::string vertices_path(const std::string& object) {
  return "objects." + path_name(object) + ".vertices";
}

void for_each_asset(Message& message, const AssetVisitor& visit) {
  if (message.GetDescriptor() == pb::Track::descriptor()) {
    return visit_keys(static_cast<pb::Track&>(message), visit);
  }
  std::vector<Field> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const Field field : fields) {
    at_path(field->name(), [&] { visit_field(message, field, visit); });
  }
}

}  // namespace chiaro
