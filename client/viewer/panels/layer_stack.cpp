#include <GLFW/glfw3.h>

#include "client/viewer/panels/form.h"
#include "client/viewer/panels/panels.h"
#include "client/viewer/ui/input.h"

namespace chiaro::viewer {
namespace {

constexpr float layer_height = 25;

std::string kind_name(const pb::Layer& layer) {
  const Field kind = field_of(layer, layer.kind_case());
  return kind != nullptr ? ui::readable(kind->name()) : "Fill";
}

void duplicate(Editor& editor, const pb::Layer& layer, int index) {
  pb::Layer copy = layer;
  copy.set_name(unused_name(editor.style()->layers(), layer.name()));
  Edits edits{insert_edit(editor.style_path() + ".layers", datum_of(copy), index + 1)};
  const std::string from = editor.layer_path(layer.name());
  for (const pb::Track* track : editor.playhead.tracks_on(from)) {
    pb::Track twin = *track;
    twin.set_target(editor.layer_path(copy.name()) + track->target().substr(from.size()));
    edits.push_back(insert_edit("tracks", datum_of(twin)));
  }
  editor.document.edit(std::move(edits));
  editor.select_layer(copy.name());
}

void remove(Editor& editor, int index) {
  const auto& layers = editor.style()->layers();
  editor.document.edit({remove_edit(editor.layer_path(layers[index].name()))});
  if (layers.size() > 1) editor.select_layer(layers[index > 0 ? index - 1 : 1].name());
}

// The colour stops of the layer's kind; empty if it has none.
std::vector<const pb::Control*> ramp_of(const pb::Layer& layer) {
  std::vector<const pb::Control*> controls;
  const Field kind = field_of(layer, layer.kind_case());
  if (kind == nullptr) return controls;
  const Message& parameters = pb::Layer::GetReflection()->GetMessage(layer, kind);
  for (int i = 0; i < kind->message_type()->field_count(); ++i) {
    const Field field = kind->message_type()->field(i);
    if (kind_of(field) != FieldKind::list) continue;
    for (int j = 0; j < list_size(parameters, field); ++j) {
      const auto* control = dynamic_cast<const pb::Control*>(&list_entry(parameters, field, j));
      if (control != nullptr) controls.push_back(control);
    }
  }
  return controls;
}

void draw_swatch(const pb::Layer& layer, const ImRect& box) {
  const ImVec4 tint = layer.has_color() ? to_imgui(layer.color()) : default_color(layer);
  const auto controls = ramp_of(layer);
  const int count = std::max(static_cast<int>(controls.size()), 1);
  ImDrawList* list = ImGui::GetWindowDrawList();
  for (int i = 0; i < count; ++i) {
    const bool own = !controls.empty() && controls[i]->has_color();
    ImGui::RenderRectFilledRangeH(
        list, box,
        ImGui::ColorConvertFloat4ToU32(own ? tint * to_imgui(controls[i]->color()) : tint),
        1.0F * i / count, (i + 1.0F) / count, 3);
  }
  list->AddRect(box.Min, box.Max, color::rgb(0xffffff, 50), 3);
}

// Shows where a dragged row would land, and moves it there when it is dropped.
void follow_drag(Editor& editor, int index) {
  const auto& layers = editor.style()->layers();
  const ImRect row = ui::item_box();
  const int rows =
      static_cast<int>(std::floor((ImGui::GetMousePos().y - row.Min.y) / layer_height));
  const int target = std::clamp(index - rows, 0, layers.size() - 1);
  if (target == index) return;
  if (ImGui::IsItemActive()) {
    const float y = row.Min.y + (index - target + (target < index ? 1 : 0)) * layer_height;
    ImGui::GetForegroundDrawList()->AddLine({row.Min.x, y}, {row.Max.x, y}, color::accent, 2);
  } else if (ImGui::IsItemDeactivated()) {
    editor.document.edit({move_edit(editor.layer_path(layers[index].name()), target)});
  }
}

void draw_row(Editor& editor, int index) {
  const pb::Layer& layer = editor.style()->layers(index);
  const std::string& name = layer.name();
  const bool selected = name == editor.layer_name;
  ui::list_row("layer/" + name, selected && editor.inspected.empty(), layer_height);
  if (ImGui::IsItemActivated()) editor.select_layer(name);
  follow_drag(editor, index);
  const ImRect row = ui::item_box();
  const bool pointed = ImGui::IsWindowHovered(ImGuiHoveredFlags_AllowWhenBlockedByActiveItem) &&
                       row.Contains(ImGui::GetMousePos());

  const std::string visible_path = editor.layer_path(name) + ".visible";
  const bool visible = editor.playhead.value(visible_path).value_or(flag_value(true)).flag();
  Picture& picture = editor.picture;
  const bool alone = picture.solo_layer == name;
  const bool drawn = picture.solo_layer.empty() ? visible : alone;
  draw_swatch(layer, {row.Min + ImVec2(30, 5), row.Min + ImVec2(54, 20)});
  ui::draw_text({row.Min + ImVec2(62, 0), row.Max - ImVec2(100, 0)}, name,
                drawn ? color::text : color::faint);
  ui::draw_text({row.Min, row.Max - ImVec2(30, 0)}, kind_name(layer),
                selected ? color::label : color::faint, 1, ui::small_font());

  ImGui::SetCursorScreenPos(row.Min + ImVec2(2, 0));
  if (ui::icon_button("hide/" + name, visible ? icon::eye : icon::hidden,
                      visible ? "Hide" : "Show")) {
    editor.playhead.change(visible_path, flag_value(!visible));
  }
  ImGui::SetCursorScreenPos({row.Max.x - 26, row.Min.y});
  ImGui::PushStyleVar(ImGuiStyleVar_Alpha, pointed || selected ? 1 : 0.25F);
  if (ui::icon_button("solo/" + name, icon::solo, "Solo: see this layer alone", true,
                      alone ? ui::Look::plain : ui::Look::quiet)) {
    picture.solo_style = editor.style_name;
    picture.solo_layer = alone ? "" : name;
    editor.select_layer(name);
  }
  ImGui::PopStyleVar();
  ImGui::SetCursorScreenPos({row.Min.x, row.Max.y});
}

void draw_buttons(Editor& editor) {
  if (ui::button("add layer", icon::plus + " Add layer")) ImGui::OpenPopup("presets");
  if (ImGui::BeginPopup("presets")) {
    for (const auto& preset :
         pb::Layer::descriptor()->options().GetExtension(pb::shape).presets()) {
      if (ui::menu_item("add layer/" + preset.name(), ui::readable(preset.name()),
                        preset.doc().c_str())) {
        editor.add_layer(preset.name(), preset.yaml());
      }
    }
    ImGui::EndPopup();
  }
  const auto& layers = editor.style()->layers();
  const auto found = std::ranges::find(layers, editor.layer_name, &pb::Layer::name);
  const int index = static_cast<int>(found - layers.begin());
  const bool any = found != layers.end();
  ui::from_right(4 * ui::row_height + 6);
  if (ui::icon_button("raise layer", icon::up, "Move up, or drag the layer",
                      index + 1 < layers.size())) {
    editor.document.edit({move_edit(editor.layer_path(), index + 1)});
  }
  ImGui::SameLine(0, 2);
  if (ui::icon_button("lower layer", icon::down, "Move down, or drag the layer",
                      any && index > 0)) {
    editor.document.edit({move_edit(editor.layer_path(), index - 1)});
  }
  ImGui::SameLine(0, 2);
  if (ui::icon_button("duplicate layer", icon::duplicate, "Duplicate (Ctrl+D)", any) ||
      (any && ui::shortcut(GLFW_KEY_D, GLFW_MOD_CONTROL))) {
    duplicate(editor, *found, index);
  }
  ImGui::SameLine(0, 2);
  if (ui::icon_button("delete layer", icon::trash, "Delete", any)) remove(editor, index);
}

}  // namespace

float layer_stack_height(const Editor& editor) {
  const float most = std::floor(ImGui::GetIO().DisplaySize.y / 100);
  const int count = editor.style() != nullptr ? editor.style()->layers_size() : 0;
  return 76 + layer_height * std::clamp(static_cast<float>(count), 4.0F, std::max(most, 4.0F));
}

void draw_layer_stack(Editor& editor) {
  ui::label("Layers", color::text, 56, ui::bold_font());
  if (editor.style() == nullptr) {
    if (editor.object() == nullptr) ui::paragraph("Open a model, and its layers appear here.");
    return;
  }
  ImGui::SameLine();
  const bool whole_style = editor.inspected == editor.style_path();
  const std::string title = editor.style_name + " on " + editor.object_name;
  const float width = std::min(ui::text_width(title) + 16, ImGui::GetContentRegionAvail().x);
  ui::from_right(width);
  if (ui::button("style", title, whole_style ? ui::Look::chosen : ui::Look::quiet, width)) {
    editor.inspected = whole_style ? "" : editor.style_path();
  }
  ui::tooltip("The style’s own settings");

  ImGui::BeginChild("layers", {0, -ui::row_height - 6});
  static std::string revealed;
  for (int i = editor.style()->layers_size() - 1; i >= 0; --i) {
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    const std::string path = editor.layer_path(editor.style()->layers(i).name());
    if (path == editor.layer_path() && std::exchange(revealed, path) != path) {
      ImGui::ScrollToRect(ImGui::GetCurrentWindow(), {corner, corner + ImVec2(1, layer_height)});
    }
    draw_row(editor, i);
  }
  ImGui::EndChild();
  ImGui::SetCursorPosY(ImGui::GetCursorPosY() + 2);
  draw_buttons(editor);
}

}  // namespace chiaro::viewer
