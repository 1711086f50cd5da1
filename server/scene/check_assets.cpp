#include <unordered_set>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/references.h"
#include "server/scene/library.h"
#include "server/scene/pose.h"

namespace chiaro::scene {
namespace {

void check_references(const Message& message, AssetLibrary& library) {
  const std::unique_ptr<Message> copy(message.New());
  copy->CopyFrom(message);
  for_each_asset(*copy, [&](std::string& reference, pb::Param::Asset kind) {
    if (kind == pb::Param::ASSET_MODEL) library.model(reference);
    if (kind == pb::Param::ASSET_IMAGE) library.image(reference);
    if (kind == pb::Param::ASSET_VERTICES) library.vertices(reference);
    if (kind == pb::Param::ASSET_OFFSETS) library.offsets(reference);
  });
}

template <typename Overrides, typename Parts>
void check_names(const Overrides& overrides, const Parts& parts, const std::string& list,
                 std::string_view kind) {
  if (overrides.empty()) return;
  std::unordered_set<std::string_view> known;
  for (const auto& part : parts) known.insert(part.name());
  for (const auto& entry : overrides) {
    if (known.contains(entry.name())) continue;
    std::vector<std::string> names;
    for (const auto& part : parts) names.push_back(part.name());
    throw Error(Code::invalid,
                fmt::format("the model has no such {}{}", kind, suggestion(entry.name(), names)),
                list + "." + path_name(entry.name()));
  }
}

void check_paint(const pb::Paint& paint, const Model& model) {
  constexpr int max_light_keys = 256;
  if (paint.has_node() &&
      std::ranges::count(model.data.nodes(), paint.node(), &pb::Model::Node::name) == 0) {
    reject("the model has no node {}", in_quotes(paint.node()));
  }
  const bool by_light = paint.follows() == pb::Paint::FOLLOWS_LIGHT;
  if (by_light && paint.keys_size() > max_light_keys) {
    fail(Code::exhausted, "at most {} keys can follow the light", max_light_keys);
  }
  for (int i = 0; i < paint.keys_size(); ++i) {
    const pb::Paint::Key& key = paint.keys(i);
    if (by_light && key.direction().empty() && key.position().empty()) {
      reject("a key that follows the light needs its `direction` or `position`");
    }
    if (!by_light && i > 0 && key.time() <= paint.keys(i - 1).time()) {
      reject("keys must be in order of time, but {} follows {}", key.time(),
             paint.keys(i - 1).time());
    }
  }
}

void check_object(const pb::Object& object, AssetLibrary& library) {
  check_references(object, library);
  const auto model = library.model(object.model());
  check_names(object.slots(), model->data.materials(), "slots", "material");
  check_names(object.nodes(), model->data.nodes(), "nodes", "node");
  for (int i = 0; i < object.paint_size(); ++i) {
    at_path(fmt::format("paint[{}]", i), [&] { check_paint(object.paint(i), *model); });
  }
  at_path("animation", [&] { chosen_animation(*model, object); });
  if (object.has_vertices()) {
    at_path("vertices", [&] { check_fit(*model, *library.vertices(object.vertices())); });
  }
}

// The keys of a vertex cache, which may be many, are each loaded once.
void check_track(const pb::Scene& scene, const pb::Track& track, AssetLibrary& library) {
  if (!track.keys(0).value().has_text()) return;
  const Route route = track_route(scene, track.target());
  if (route.field()->containing_type() != pb::Object::descriptor()) {
    return check_references(track, library);
  }
  pb::Object object = scene.objects(route.steps[0].index);
  for (int i = 0; i < track.keys_size(); ++i) {
    set_leaf(object, route.field(), whole, track.keys(i).value());
    at_path(fmt::format("keys[{}]", i), [&] { check_object(object, library); });
  }
}

template <typename List, typename Check>
void check_changed(const List& list, const List& checked, const std::string& path, Check check) {
  for (int i = 0; i < list.size(); ++i) {
    if (i < checked.size() && same_content(list[i], checked[i])) continue;
    at_path(path, [&] { at_path(entry_segment(list[i], i), [&] { check(list[i]); }); });
  }
}

}  // namespace

void check_assets(const pb::Scene& scene, AssetLibrary& library, const pb::Scene* checked) {
  const pb::Scene& old = checked != nullptr ? *checked : pb::Scene::default_instance();
  check_changed(scene.objects(), old.objects(), "objects",
                [&](const pb::Object& object) { check_object(object, library); });
  check_changed(scene.styles(), old.styles(), "styles",
                [&](const pb::Style& style) { check_references(style, library); });
  // Keys that fitted one model may not fit the next.
  const bool has_same_models = std::ranges::mismatch(scene.objects(), old.objects(), {},
                                                     &pb::Object::model, &pb::Object::model)
                                   .in2 == old.objects().end();
  check_changed(scene.tracks(), (has_same_models ? old : pb::Scene::default_instance()).tracks(),
                "tracks", [&](const pb::Track& track) { check_track(scene, track, library); });
}

}  // namespace chiaro::scene
