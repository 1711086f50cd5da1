#pragma once

#include "client/viewer/model/playhead.h"
#include "client/viewer/model/project.h"

namespace chiaro::viewer {

// What the panels and the tools share: the scene, its picture, and what is selected in it.
class Editor {
 public:
  explicit Editor(std::optional<Endpoint> endpoint);

  // Before each frame. Keeps the selection on things that exist.
  void update();

  const pb::Scene& scene() const { return document.scene(); }
  // Null if there is none.
  const pb::Object* object() const;
  const pb::Style* style() const;
  const pb::Layer* layer() const;
  std::string style_path() const { return entry_path("styles", style_name); }
  std::string layer_path(const std::string& name) const {
    return entry_path(style_path() + ".layers", name);
  }
  std::string layer_path() const { return layer_path(layer_name); }

  void select_layer(const std::string& name);
  // Selects a layer that passes the filter, unless the selected one does. False if none does.
  bool prefer_layer(bool (*accepts)(const pb::Layer&));
  void select_object(const std::string& name, const std::string& slot);
  // Inserts a layer above the selected one. `yaml` is the layer without its name.
  void add_layer(const std::string& name, const std::string& yaml);
  // Asks what the picture shows at a point, from (0, 0) at its top left to (1, 1).
  void pick(const glm::dvec2& point, const std::function<void(const pb::PickResponse&)>& then);

  Server server;
  Document document{server};
  Playhead playhead{server, document};
  Picture picture;
  Project project{server, document, picture};

  std::string object_name;
  // The material that was clicked; may be empty.
  std::string slot_name;
  std::string style_name;
  std::string layer_name;
  // The path whose properties are shown; empty for the selected layer.
  std::string inspected;
  // How often the user has chosen an object.
  int selections = 0;

 private:
  std::string assigned_style();

  std::string scene_name_;
  std::string assigned_style_;
  Worker picker_;
};

// Stores the viewport's camera as the scene's.
void set_scene_camera(Editor& editor);

// These read a file on a worker, and bring what it holds into the scene.
void add_model(Editor& editor, const std::string& input);
void apply_style_file(Editor& editor, const std::filesystem::path& file);
// Opens a model or a scene, applies a style, or puts an image on the selected lit sphere.
void open_any(Editor& editor, const std::filesystem::path& file);
void set_image(Editor& editor, const std::string& path, const std::filesystem::path& file);

extern const std::vector<std::string> model_extensions;

}  // namespace chiaro::viewer
