#include <algorithm>
#include <unordered_set>

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/reader.h"
#include "proto/schema/writer.h"

namespace chiaro {
namespace {

template <typename List>
bool is_unchanged(const List& list, const List& before, int index) {
  return index < before.size() && same_content(list[index], before[index]);
}

void check_camera(const pb::Camera& camera) {
  if (camera.has_near() && camera.has_far() && camera.far() <= camera.near()) {
    throw Error(Code::invalid, "must lie beyond `near`", "camera.far");
  }
  if (!camera.position().empty() && std::ranges::equal(camera.position(), camera.target())) {
    throw Error(Code::invalid, "is where the camera stands", "camera.target");
  }
}

void check_light_exists(const pb::Scene& scene, const std::string& name) {
  if (std::ranges::count(scene.lights(), name, &pb::Light::name) != 0) return;
  std::vector<std::string> names;
  for (const pb::Light& light : scene.lights()) names.push_back(light.name());
  reject("there is no light {}{}", in_quotes(name), suggestion(name, names));
}

void check_roles(const pb::Scene& scene,
                 const google::protobuf::RepeatedPtrField<pb::Role>& roles) {
  for (const pb::Role& role : roles) {
    at_path("roles." + path_name(role.name()), [&] { check_light_exists(scene, role.light()); });
  }
}

void check_handle(const google::protobuf::RepeatedField<double>& handle, int size, int side) {
  if (handle.empty()) return;
  if (handle.size() != size) reject("expected {} numbers, found {}", size, handle.size());
  if (handle[0] * side < 0) reject("its time must point {}", side < 0 ? "backward" : "forward");
}

// A key is read before its target is known, so "30" may still be text, or the name 2 a number.
void validate_key_value(const Message& parent, const Route& route, pb::Value& value) {
  const FieldKind kind = kind_of(route.field());
  if (value.has_text() != (kind == FieldKind::text || kind == FieldKind::choice) &&
      !value.has_color()) {
    value = read_value(write_value(value), route.field(), route.component);
  }
  check_value(parent, route.field(), route.component, value);
  if (kind != FieldKind::value_pair) return;
  const pb::Value end = leaf_value(parent, route.field(), route.component).value_or(pb::Value());
  if (value.has_color() != end.has_color() || value.numbers_size() != end.numbers_size()) {
    reject("expected a value like the driver's own, {}", write_value(end).describe());
  }
}

void validate_keys(const pb::Scene& scene, pb::Track& track, const Route& route) {
  const Message& parent = parent_of(scene, route);
  const bool is_rotation = param_of(route.field()).rotation() && route.component == whole;
  for (int i = 0; i < track.keys_size(); ++i) {
    pb::Track::Key& key = *track.mutable_keys(i);
    try {
      if (i > 0 && key.time() <= track.keys(i - 1).time()) {
        reject("keys must be in order of time, but {} follows {}", key.time(),
               track.keys(i - 1).time());
      }
      at_path("value", [&] { validate_key_value(parent, route, *key.mutable_value()); });
      const int components = key.value().has_color() ? 4 : key.value().numbers_size();
      const int size = 1 + (is_rotation ? 1 : components);
      at_path("in_handle", [&] { check_handle(key.in_handle(), size, -1); });
      at_path("out_handle", [&] { check_handle(key.out_handle(), size, 1); });
    } catch (const Error& error) {
      throw error.inside(fmt::format("keys[{}]", i));
    }
  }
}

// A track makes the messages on its way, and some mean nothing when they are empty.
void check_way_is_there(const pb::Scene& scene, const Route& route) {
  Route part;
  for (const Route::Step& step : route.steps) {
    part.steps.push_back(step);
    if (kind_of(step.field) != FieldKind::message || is_set(parent_of(scene, part), step.field))
      continue;
    const MessageType type = step.field->message_type();
    bool needs_content = step.field->real_containing_oneof() != nullptr;
    for (int i = 0; i < type->field_count(); ++i)
      needs_content |= param_of(type->field(i)).needed();
    if (needs_content)
      reject("cannot animate {}: set `{}` first", route.text(), step.field->name());
  }
}

// `rivals` has the fields that the tracks so far exclude, each with its track's target.
void check_rival(const Route& route, std::unordered_map<std::string, std::string>& rivals) {
  const std::string rival = rival_of(route);
  if (rival.empty()) return;
  Path field = route.path;
  if (route.component != whole) field.pop_back();
  if (const auto found = rivals.find(format_path(field)); found != rivals.end()) {
    reject("{} and {} cannot both have a track", found->second, route.text());
  }
  rivals[rival] = route.text();
}

void validate_tracks(pb::Scene& scene, const pb::Scene& before) {
  KeyIndex index;
  std::unordered_set<std::string> targets;
  std::unordered_map<std::string, std::string> rivals;
  for (int i = 0; i < scene.tracks_size(); ++i) {
    pb::Track& track = *scene.mutable_tracks(i);
    try {
      const Route route =
          at_path("target", [&] { return track_route(scene, track.target(), &index); });
      // What fits a component or a driver's end depends on the values around it.
      if (route.component != whole || !is_unchanged(scene.tracks(), before.tracks(), i)) {
        validate_keys(scene, track, route);
      }
      if (route.field()->containing_type() == pb::Role::descriptor()) {
        for (const pb::Track::Key& key : track.keys())
          check_light_exists(scene, key.value().text());
      }
      check_rival(route, rivals);
      if (!targets.insert(route.text()).second) reject("the value already has a track");
      track.set_target(route.text());
      // Names in place of indices may have made it longer.
      if (track.target().size() > limits::text_bytes) {
        reject("its target is longer than {} bytes", limits::text_bytes);
      }
    } catch (const Error& error) {
      throw error.inside(fmt::format("tracks[{}]", i));
    }
  }
}

}  // namespace

void check_version(double version) {
  if (version == format_version) return;
  throw Error(Code::invalid,
              fmt::format("this Chiaro reads format version {}, not {}", format_version, version),
              "version");
}

Route track_route(const pb::Scene& scene, const std::string& target, KeyIndex* index) {
  Route route;
  try {
    route = find_existing(scene, parse_path(target), index);
  } catch (const Error& error) {
    reject("cannot animate {}: {}", target, error.what());
  }
  const Field field = route.field();
  const MessageType owner = field->containing_type();
  const bool is_structure = field == key_field(owner) || (owner == pb::Driver::descriptor() &&
                                                          kind_of(field) == FieldKind::text);
  if (owner == pb::Paint::Key::descriptor() ||
      (owner == pb::Paint::descriptor() && kind_of(field) != FieldKind::number)) {
    reject("cannot animate {}: of paint, only `strength` takes a track", target);
  }
  if (route.steps[0].field->number() == pb::Scene::kTracksFieldNumber || is_structure ||
      !is_leaf(field, route.component) || kind_of(field) == FieldKind::integer) {
    reject("cannot animate {}: it is not a number, vector, colour, switch or choice", target);
  }
  check_way_is_there(scene, route);
  return route;
}

void validate_scene(pb::Scene& scene, const pb::Scene* before) {
  const pb::Scene& old = before != nullptr ? *before : pb::Scene::default_instance();
  check_version(scene.version());
  scene.set_version(format_version);
  if (scene.ByteSizeLong() > limits::scene_bytes) {
    fail(Code::exhausted, "the scene is larger than the limit of {} MiB",
         limits::scene_bytes / limits::mebibyte);
  }
  check_fields(scene, before);
  check_camera(scene.camera());
  check_roles(scene, scene.roles());
  for (const pb::Object& object : scene.objects()) {
    if (object.roles().empty()) continue;
    at_path("objects." + path_name(object.name()), [&] { check_roles(scene, object.roles()); });
  }
  for (int i = 0; i < scene.styles_size(); ++i) {
    if (is_unchanged(scene.styles(), old.styles(), i)) continue;
    pb::Style& style = *scene.mutable_styles(i);
    at_path("styles." + path_name(style.name()), [&] { validate_style(style); });
  }
  validate_tracks(scene, old);
}

}  // namespace chiaro
