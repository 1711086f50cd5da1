#include "client/viewer/editor/editor.h"

#include "proto/schema/route.h"
#include "proto/schema/yaml.h"

namespace chiaro::viewer {
namespace {

// Ranks layers by how much they separate light from shade. The highest is selected by default.
int prominence(const pb::Layer& layer) {
  if (!traits_of(layer).paintable()) return 0;
  const bool follows_key = layer.light() == "key" && layer.turn().empty();
  const bool matte = layer.primitive().specularity() == 0 && layer.primitive().extent() < 180 &&
                     (!layer.tones().has_signal() || layer.tones().signal().has_diffuse());
  return 1 + (follows_key ? 1 : 0) + (matte ? 2 : 0) + (layer.visible() ? 4 : 0);
}

const pb::Layer* most_prominent(const pb::Style& style, bool (*accepts)(const pb::Layer&)) {
  const pb::Layer* best = nullptr;
  for (const pb::Layer& layer : style.layers()) {
    if (accepts(layer) && (best == nullptr || prominence(layer) >= prominence(*best)))
      best = &layer;
  }
  return best;
}

bool exists(const pb::Scene& scene, const std::string& path) {
  try {
    return find_route(scene, parse_path(path)).exists;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

Editor::Editor(std::optional<Endpoint> endpoint) : server(std::move(endpoint)) {
  document.on_stored = [this](uint64_t revision, double asked) { picture.expect(revision, asked); };
}

void Editor::update() {
  document.update();
  playhead.update();
  project.update();
  if (std::exchange(scene_name_, document.name()) != document.name()) {
    object_name = slot_name = layer_name = inspected = assigned_style_ = "";
    playhead.time = 0;
  }
  if (object() == nullptr) {
    object_name = scene().objects().empty() ? "" : scene().objects(0).name();
    slot_name.clear();
  }
  if (const std::string assigned = assigned_style(); assigned != assigned_style_) {
    if (std::exchange(style_name, assigned) != assigned) layer_name.clear();
    assigned_style_ = assigned;
  }
  if (style() != nullptr && layer() == nullptr) {
    const pb::Layer* best = most_prominent(*style(), [](const pb::Layer&) { return true; });
    layer_name = best != nullptr ? best->name() : "";
  }
  if (picture.solo_style != style_name) picture.solo_layer.clear();
  if (!picture.solo_layer.empty()) picture.solo_layer = layer_name;
  if (!inspected.empty() && !exists(scene(), inspected)) inspected.clear();
}

std::string Editor::assigned_style() {
  if (object() == nullptr) return {};
  const pb::Slot* slot = find_named(object()->slots(), slot_name);
  // If every material has a style of its own, the object's style may not be visible anywhere.
  if (slot_name.empty() && !object()->has_style() && !object()->slots().empty()) {
    slot = &object()->slots(0);
  }
  const std::string path = entry_path("objects", object_name);
  if (slot != nullptr) {
    std::string own = playhead.text(entry_path(path + ".slots", slot->name()) + ".style");
    if (!own.empty()) return own;
  }
  return playhead.text(path + ".style");
}

const pb::Object* Editor::object() const { return find_named(scene().objects(), object_name); }
const pb::Style* Editor::style() const { return find_named(scene().styles(), style_name); }

const pb::Layer* Editor::layer() const {
  return style() != nullptr ? find_named(style()->layers(), layer_name) : nullptr;
}

void Editor::select_layer(const std::string& name) {
  layer_name = name;
  inspected.clear();
}

bool Editor::prefer_layer(bool (*accepts)(const pb::Layer&)) {
  if (layer() != nullptr && accepts(*layer())) return true;
  const pb::Layer* best = style() != nullptr ? most_prominent(*style(), accepts) : nullptr;
  if (best != nullptr) select_layer(best->name());
  return best != nullptr;
}

void Editor::select_object(const std::string& name, const std::string& slot) {
  object_name = name;
  slot_name = slot;
  ++selections;
  assigned_style_.clear();
  ui::wake_after(0);
}

void Editor::add_layer(const std::string& name, const std::string& yaml) {
  if (style() == nullptr) return;
  const auto& layers = style()->layers();
  const auto below = std::ranges::find(layers, layer_name, &pb::Layer::name);
  const int index = below == layers.end() ? -1 : static_cast<int>(below - layers.begin()) + 1;
  Datum entry = parse_yaml(yaml);
  select_layer(unused_name(layers, name));
  entry.add("name", Datum::of_text(layer_name));
  document.edit({insert_edit(style_path() + ".layers", entry, index)});
}

void Editor::pick(const glm::dvec2& point,
                  const std::function<void(const pb::PickResponse&)>& then) {
  if (document.link() != Link::connected) return then({});
  pb::PickRequest request;
  request.set_scene(document.name());
  request.set_x(std::clamp(point.x, 0.0, 1.0));
  request.set_y(std::clamp(point.y, 0.0, 1.0));
  *request.mutable_viewpoint() = picture.viewpoint();
  picker_.run_latest(
      [this, request, then]() -> ui::Task {
        return [then, seen = server.connection()->pick(request)] { then(seen); };
      },
      [then](const Error&) { then({}); });
}

}  // namespace chiaro::viewer
