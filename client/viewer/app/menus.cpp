#include <GLFW/glfw3.h>

#include "client/viewer/app/application.h"
#include "client/viewer/ui/dialogs.h"
#include "client/viewer/ui/input.h"

namespace chiaro::viewer {
namespace {

constexpr int ctrl = GLFW_MOD_CONTROL;
constexpr int shift = GLFW_MOD_SHIFT;

void choose_scene(Editor& editor) {
  std::vector<std::string> extensions = model_extensions;
  extensions.insert(extensions.end(), {".yaml", ".yml", ".json"});
  ui::choose_file(
      {"Open a model, a scene or a style", "Open", extensions, {}, [&editor](const auto& file) {
         open_any(editor, file);
       }});
}

void show_help() {
  ui::ask({"A look in five steps",
           "1.  Drop a model on the window, or keep the chameleon.\n"
           "2.  Click a style on the left.\n"
           "3.  Choose Light above the picture, and drag on the model.\n"
           "4.  Click a layer on the right, and change its colour.\n"
           "5.  Save the style or export the frame from the File menu.\n\n"
           "Drag a slider, or click it to type. Right-click its name to reset it.\n\n"
           "In every tool: Alt-drag or middle-drag orbits, right-drag pans, the wheel zooms and F "
           "frames everything. Ctrl+Z undoes.",
           {{"Close", {}}}});
}

}  // namespace

std::vector<Application::Menu> Application::menus() {
  Project& project = editor_.project;
  Picture& picture = editor_.picture;
  const auto backdrop = [&](const std::string& name, Viewport::Backdrop kind) {
    return Command{"backdrop " + name,
                   "Backdrop: " + name,
                   nullptr,
                   0,
                   0,
                   [this, kind] { viewport_.backdrop = kind; },
                   viewport_.backdrop == kind};
  };
  const auto zoom = [this](float step) {
    return [this, step] { window_.zoom = std::clamp(window_.zoom + step, 0.75F, 3.0F); };
  };
  return {
      {"File",
       {{{"open", "Open…", "Ctrl+O", GLFW_KEY_O, ctrl, [this] { choose_scene(editor_); }}},
        {{"save", "Save scene", "Ctrl+S", GLFW_KEY_S, ctrl, [&] { project.save(); }},
         {"save as", "Save scene as…", "Ctrl+Shift+S", GLFW_KEY_S, ctrl | shift,
          [&] { project.save_as(); }},
         {"save style", "Save style…", nullptr, 0, 0,
          [&] { project.save_style(editor_.style_name, editor_.playhead.time); }},
         {"export", "Export frame…", "Ctrl+E", GLFW_KEY_E, ctrl, [&] { project.export_frame(); }}},
        {{"quit", "Quit", "Ctrl+Q", GLFW_KEY_Q, ctrl, [this] { quit(); }}}}},
      {"Edit",
       {{{"undo", "Undo", "Ctrl+Z", GLFW_KEY_Z, ctrl, [this] { editor_.document.undo(); }},
         {"redo", "Redo", "Ctrl+Shift+Z", GLFW_KEY_Z, ctrl | shift,
          [this] { editor_.document.redo(); }}}}},
      {"View",
       {{{"frame all", "Frame all", "F", GLFW_KEY_F, 0, [&] { picture.frame_all(); }},
         {"scene camera", "Look through the scene camera", "C", GLFW_KEY_C, 0,
          [&] { picture.own_camera.reset(); }, !picture.own_camera},
         {"set camera", "Set the scene camera to this view", "Shift+C", GLFW_KEY_C, shift,
          [this] { set_scene_camera(editor_); }}},
        {backdrop("grey", Viewport::grey), backdrop("dark", Viewport::dark),
         backdrop("paper", Viewport::paper), backdrop("checkerboard", Viewport::checkerboard)},
        {{"larger", "Larger interface", "Ctrl+=", GLFW_KEY_EQUAL, ctrl, zoom(0.25F)},
         {"smaller", "Smaller interface", "Ctrl+-", GLFW_KEY_MINUS, ctrl, zoom(-0.25F)}}}},
      {"Help", {{{"help", "First steps", "F1", GLFW_KEY_F1, 0, show_help}}}},
  };
}

void Application::draw_top_bar() {
  for (const Menu& menu : menus()) {
    const bool open = ImGui::IsPopupOpen(menu.title.c_str());
    const bool pressed =
        ui::button("menu/" + menu.title, menu.title, open ? ui::Look::plain : ui::Look::quiet);
    const bool slid_over = !open && ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup) &&
                           GImGui->OpenPopupStack[0].SourceWindow == ImGui::GetCurrentWindow() &&
                           ImGui::IsItemHovered(ImGuiHoveredFlags_AllowWhenBlockedByPopup);
    if (pressed || slid_over) ImGui::OpenPopup(menu.title.c_str());
    ImGui::SetNextWindowPos(ui::item_box().GetBL() + ImVec2(0, 2));
    const bool shown = ImGui::BeginPopup(menu.title.c_str());
    for (const std::vector<Command>& group : menu.groups) {
      if (shown && &group != menu.groups.data()) ImGui::Separator();
      for (const Command& command : group) {
        const bool chosen =
            shown
                ? ui::menu_item("menu/" + command.name, command.text, command.keys, command.ticked)
                : command.key != 0 && ui::shortcut(command.key, command.modifiers);
        if (chosen) command.act();
      }
    }
    if (shown) ImGui::EndPopup();
    ImGui::SameLine(0, 0);
  }
  const Project& project = editor_.project;
  ImRect middle = ImGui::GetCurrentWindow()->Rect();
  middle.Expand({-330, 0});
  ui::draw_text(middle, project.title() + (project.unsaved() ? "  ·  not saved" : ""), color::label,
                0.5F);
  window_.set_title((project.unsaved() ? "*" : "") + project.title() + " - Chiaro");

  ui::from_right(4 * 74 + 10);
  if (ui::button("undo", icon::undo + " Undo", ui::Look::quiet, 74)) editor_.document.undo();
  ImGui::SameLine(0, 0);
  if (ui::button("redo", icon::redo + " Redo", ui::Look::quiet, 74) ||
      ui::shortcut(GLFW_KEY_Y, ctrl))
    editor_.document.redo();
  ImGui::SameLine(0, 6);
  if (ui::button("save", "Save", ui::Look::plain, 74)) editor_.project.save();
  ui::tooltip("Save the scene, with its models and images, as one file (Ctrl+S)");
  ImGui::SameLine(0, 4);
  if (ui::button("export", "Export", ui::Look::chosen, 74)) editor_.project.export_frame();
  ui::tooltip("Render this frame to an image file (Ctrl+E)");
}

}  // namespace chiaro::viewer
