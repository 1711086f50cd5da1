// Reads what a user names as a scene or a style.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/edit.pb.h"
#include "client/lib/assets.h"
#include "client/lib/yaml_file.h"

namespace chiaro {

// A style for everything in a scene.
class ChosenStyle {
 public:
  // The name of a built-in or of one of the scene's own, or a style file. A file's style is named
  // after the file, up to its first dot.
  ChosenStyle(const std::string& choice, Assets& assets);

  void apply(pb::Scene& scene) const;
  // The same, as edits to a stored scene.
  std::vector<pb::Edit> edits_for(const pb::Scene& scene) const;

  // The daemon's error as the user can act on it; empty if it is not about this style.
  std::optional<Error> explain(const Error& error) const;

 private:
  pb::Style style_;
  std::optional<YamlFile> file_;
};

// A scene with digests in place of file names.
class LoadedScene {
 public:
  // A scene file, a model file or "builtin:NAME".
  LoadedScene(const std::string& input, Assets& assets);

  // The daemon's error with the file and line that it is about.
  Error explain(const Error& error) const;

  pb::Scene scene;

 private:
  void read_scene_file(Assets& assets);

  std::string input_;
  std::optional<YamlFile> file_;
};

}  // namespace chiaro
