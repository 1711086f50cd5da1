#include <fmt/format.h>

#include "client/viewer/panels/panels.h"
#include "client/viewer/ui/dialogs.h"
#include "proto/schema/roles.h"
#include "proto/schema/yaml.h"

namespace chiaro::viewer {
namespace {

bool entry(Editor& editor, const std::string& path, const std::string& symbol,
           const std::string& text, bool bright = true) {
  const bool clicked = ui::list_row("outline/" + path, editor.inspected == path);
  const ImRect row = ui::item_box();
  ui::draw_text({row.Min + ImVec2(8, 0), row.Max}, symbol, color::label);
  ui::draw_text({row.Min + ImVec2(32, 0), row.Max - ImVec2(4, 0)}, text,
                bright ? color::text : color::faint);
  if (clicked) editor.inspected = path;
  return clicked;
}

// A section heading with a plus button. True if the button was pressed.
bool section(const std::string& title, const std::string& name, const std::string& tip) {
  ImGui::Dummy({0, 6});
  ui::label(title, color::faint, 100, ui::small_font());
  ui::from_right(ui::row_height);
  return ui::icon_button(name, icon::plus, tip);
}

void add_light(Editor& editor) {
  const auto& lights = editor.scene().lights();
  std::string name = "key";
  std::string direction = fmt::format("[{}]", fmt::join(default_key_direction, ", "));
  if (!lights.empty()) {
    const bool has_fill = find_named(lights, "fill") != nullptr;
    name = !has_fill
               ? "fill"
               : (find_named(lights, "rim") == nullptr ? "rim" : unused_name(lights, "light"));
    direction = has_fill ? "[0.7, 0.4, -0.6]" : "[0.7, -0.1, 0.7]";
  }
  editor.inspected = entry_path("lights", name);
  editor.document.edit(
      {set_edit(editor.inspected, parse_yaml("{space: camera, direction: " + direction + "}"))});
}

void draw_object_menu(Editor& editor) {
  if (!ImGui::BeginPopup("models")) return;
  if (ui::menu_item("add object/file", "From a file…")) {
    ui::choose_file(
        {"Add a model to the scene", "Add", model_extensions, {}, [&editor](const auto& file) {
           add_model(editor, file);
         }});
  }
  for (const std::string& shape : editor.server.built_in.shapes()) {
    if (ui::menu_item("add object/" + shape, ui::readable(shape)))
      add_model(editor, "builtin:" + shape);
  }
  ImGui::EndPopup();
}

}  // namespace

void draw_outline(Editor& editor) {
  const pb::Scene& scene = editor.scene();
  ImGui::BeginChild("outline");
  entry(editor, "camera", icon::camera, "Camera");
  entry(editor, "background", icon::image, "Background and roles");
  if (section("LIGHTS", "add light", "Add a light")) add_light(editor);
  for (const pb::Light& light : scene.lights()) {
    entry(editor, entry_path("lights", light.name()),
          light.position().empty() ? icon::sun : icon::bulb, light.name());
  }
  if (scene.lights().empty()) ui::paragraph("Lit from the upper left.");
  if (section("OBJECTS", "add object", "Add a model")) ImGui::OpenPopup("models");
  draw_object_menu(editor);
  ImGuiListClipper clipper;
  clipper.Begin(scene.objects_size());
  while (clipper.Step()) {
    for (int i = clipper.DisplayStart; i < clipper.DisplayEnd; ++i) {
      const pb::Object& object = scene.objects(i);
      if (entry(editor, entry_path("objects", object.name()), icon::cube, object.name(),
                object.visible())) {
        editor.select_object(object.name(), {});
      }
    }
  }
  ImGui::EndChild();
}

}  // namespace chiaro::viewer
