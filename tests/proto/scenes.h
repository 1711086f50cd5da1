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
#include "tests/proto/sample_scene.h"

namespace chiaro {

inline pb::Scene scene_from(const Datum& datum) {
  pb::Scene scene;
  read_message(datum, scene);
  validate_scene(scene);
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
  validate_scene(scene, &before);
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
