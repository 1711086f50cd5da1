#include "client/viewer/panels/form.h"
#include "client/viewer/panels/panels.h"
#include "proto/base/text.h"
#include "proto/schema/route.h"

namespace chiaro::viewer {
namespace {

// A title and an editable name. Returns the new name if the user changed it.
std::optional<std::string> title_row(Editor& editor, const std::string& kind,
                                     const std::string& path, std::string name) {
  const ImVec2 corner = ImGui::GetCursorScreenPos();
  ui::draw_text({corner, corner + ImVec2(110, ui::row_height)}, kind, color::text, 0,
                ui::bold_font());
  const auto rename = [&editor, path](const std::string& typed) {
    if (!trimmed(typed).empty()) editor.document.edit({rename_edit(path, typed)});
  };
  if (!ui::text_field(path + ".name", name, Form::row(""), rename) || trimmed(name).empty())
    return {};
  rename(name);
  return name;
}

void draw_layer(Editor& editor, const pb::Layer& layer) {
  Form form(editor);
  const std::string path = editor.layer_path();
  const auto renamed = title_row(editor, "Layer", path, layer.name());
  Form::Names drawn = {"visible", "drivers"};
  const auto* kinds = pb::Layer::descriptor()->FindOneofByName("kind");
  for (int i = 0; i < kinds->field_count(); ++i) drawn.insert(kinds->field(i)->name());
  for (const std::string name : {"color", "base_color", "opacity", "blend"}) {
    form.field(layer, name, path);
    drawn.insert(name);
  }
  if (const Field kind = field_of(layer, layer.kind_case())) {
    ui::heading(caption_of(kind));
    ui::tooltip(kind->message_type()->options().GetExtension(pb::shape).doc());
    form.fields(pb::Layer::GetReflection()->GetMessage(layer, kind), path + "." + kind->name());
  }
  ui::heading("Lighting");
  form.field(layer, "visible", path);
  form.fields(layer, path, drawn);
  ui::heading("Drivers");
  form.drivers(layer, path + ".drivers");
  if (renamed) editor.select_layer(*renamed);
}

void draw_entry(Editor& editor) {
  const std::string path = editor.inspected;
  const Route route = find_route(editor.scene(), parse_path(path));
  const Message& entry = list_entry(editor.scene(), route.field(), route.steps.back().index);
  const std::string& kind = entry.GetDescriptor()->name();
  const auto renamed = title_row(editor, kind, path, key_of(entry));
  Form(editor).fields(entry, path, {"layers", "vertices"});
  ImGui::Dummy({0, 4});
  if (kind == "Style") {
    if (ui::button("save style", "Save this style…"))
      editor.project.save_style(key_of(entry), editor.playhead.time);
  } else if (ui::button("delete", icon::trash + " Delete this " + lower_case(kind))) {
    editor.document.edit({remove_edit(path)});
  }
  if (!renamed) return;
  editor.inspected = entry_path(route.field()->name(), *renamed);
  if (kind == "Object") editor.select_object(*renamed, editor.slot_name);
}

}  // namespace

void draw_properties(Editor& editor) {
  Form form(editor);
  if (editor.inspected.empty()) {
    if (editor.layer() != nullptr) draw_layer(editor, *editor.layer());
  } else if (editor.inspected == "camera") {
    ui::label("Scene camera", color::text, 0, ui::bold_font());
    if (editor.picture.own_camera) ui::paragraph("Press C to look through it.");
    form.fields(editor.scene().camera(), "camera");
  } else if (editor.inspected == "background") {
    ui::label("Scene", color::text, 0, ui::bold_font());
    form.field(editor.scene(), "background", "");
    form.field(editor.scene(), "roles", "");
  } else if (find_route(editor.scene(), parse_path(editor.inspected)).exists) {
    draw_entry(editor);
  }
}

}  // namespace chiaro::viewer
