// Scenes and edits from YAML text.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "proto/base/error.h"
#include "proto/schema/check.h"
#include "proto/schema/edit.h"
#include "proto/schema/reader.h"
#include "proto/schema/writer.h"
#include "proto/schema/yaml.h"

namespace chiaro {

inline constexpr const char* sample_yaml = R"yaml(
camera: {position: [0, 1, 5], fov: 35}
background: "#fff"
lights:
  sun: {direction: [-1, 1, 1]}
  key: {position: [1, 2, 3], spot: 20, straight: {follow_surface: true}}
roles: {rim: sun}
objects:
  Cube.001: {model: "builtin:plane", style: cel, slots: {skin: cel}, roles: {key: sun}}
  ball: {model: "builtin:sphere", rotation: [0, 0, 0, 1], nodes: {arm: {scale: 2}}}
styles:
  cel:
    layers:
      - {name: base, color: "color(srgb-linear 0.1 0.2 0.3 / 0.5)"}
      - name: lit
        primitive: {extent: 20, ramp: ["#f00", "#00f"]}
      - name: bands
        tones:
          signal: {relief: convex}
          controls: ["#000", {color: "#888", at: 0.4}, {color: "#fff", at: 0.8}]
        drivers:
          - {target: offset, signal: depth, to: [0, 1]}
          - {target: "tones.controls[1].color", signal: facing, to: ["#111", "#222"]}
tracks:
  - {target: styles.cel.layers.lit.primitive.extent, keys: [{time: 0, value: 10}]}
  - {target: "styles.cel.layers.bands.tones.controls[2].at", keys: [{time: 0, value: 0.9}]}
  - {target: "styles.cel.layers.bands.drivers[1].from", keys: [{time: 0, value: [0, 2]}]}
  - {target: lights.sun.direction, keys: [{time: 0, value: [1, 0, 0]}]}
  - {target: 'objects."Cube.001".style', keys: [{time: 0, value: cel}]}
)yaml";

inline pb::Scene scene_from(const Datum& datum) {
  pb::Scene scene;
  read_message(datum, scene);
  settle_scene(scene);
  return scene;
}

inline pb::Scene scene_from(const std::string& yaml) { return scene_from(parse_yaml(yaml)); }

inline std::string yaml_of(const pb::Scene& scene) {
  return emit_yaml(write_message(scene, NamedLists::as_maps));
}

// As one line of YAML where it fits.
inline std::string value_at(const pb::Scene& scene, const std::string& path) {
  const Route route = find_existing(scene, parse_path(path));
  std::string text = emit_yaml(write_at(scene, route, NamedLists::as_maps));
  text.pop_back();
  return text;
}

inline pb::Edit set(const std::string& path, const std::string& yaml) {
  pb::Edit edit;
  edit.mutable_set()->set_path(path);
  *edit.mutable_set()->mutable_value() = to_wire(parse_yaml_value(yaml));
  return edit;
}

inline pb::Edit insert(const std::string& path, const std::string& yaml,
                       std::optional<int> index = {}) {
  pb::Edit edit;
  edit.mutable_insert()->set_path(path);
  *edit.mutable_insert()->mutable_value() = to_wire(parse_yaml_value(yaml));
  if (index) edit.mutable_insert()->set_index(*index);
  return edit;
}

inline pb::Edit move_to(const std::string& path, int index) {
  pb::Edit edit;
  edit.mutable_move()->set_path(path);
  edit.mutable_move()->set_index(index);
  return edit;
}

inline pb::Edit rename_to(const std::string& path, const std::string& name) {
  pb::Edit edit;
  edit.mutable_move()->set_path(path);
  edit.mutable_move()->set_name(name);
  return edit;
}

inline pb::Edit removal(const std::string& path) {
  pb::Edit edit;
  edit.mutable_remove()->set_path(path);
  return edit;
}

inline pb::Edit key(const std::string& path, double time, const std::string& yaml) {
  pb::Edit edit;
  edit.mutable_key()->set_path(path);
  edit.mutable_key()->set_time(time);
  *edit.mutable_key()->mutable_value() = to_wire(parse_yaml_value(yaml));
  return edit;
}

// One batch, as the daemon applies it.
inline pb::Scene edited(const pb::Scene& before, const std::vector<pb::Edit>& edits,
                        std::vector<std::string>* warnings = nullptr) {
  pb::Scene scene = before;
  std::vector<std::string> ignored;
  for (const pb::Edit& edit : edits) {
    apply_edit(scene, edit, warnings != nullptr ? *warnings : ignored);
  }
  settle_scene(scene, &before);
  return scene;
}

template <typename Work>
Error error_from(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return error;
  }
  ADD_FAILURE() << "nothing was refused";
  return {Code::unknown, ""};
}

}  // namespace chiaro
