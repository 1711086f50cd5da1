#include "client/viewer/app/application.h"

#include <GLFW/glfw3.h>

#include "client/viewer/ui/dialogs.h"
#include "client/viewer/ui/input.h"

namespace chiaro::viewer {

Application::Application(std::optional<Endpoint> endpoint) : editor_(std::move(endpoint)) {
  window_.on_close = [this] { quit(); };
  window_.on_drop = [this](const std::vector<std::string>& files) {
    editor_.document.begin_gesture();
    if (!files.empty()) open_any(editor_, files[0]);
    if (files.size() > 1) ui::notify("Only the first of the files is opened.", ui::Tone::warning);
  };
}

void Application::quit() {
  editor_.project.guard([this] { exit(0, false); });
}

void Application::close(bool keep_unsaved) {
  window_.hide();
  editor_.update();
  editor_.project.close(keep_unsaved);
}

void Application::exit(int status, bool keep_unsaved) {
  close(keep_unsaved);
  std::_Exit(status);
}

void Application::run() {
  int pauses = 0;
  for (;;) {
    window_.begin_frame();
    const ImGuiIO& io = ImGui::GetIO();
    // One press, with all that comes of it, is one undo step.
    const bool pressed = std::ranges::count(io.MouseClicked, true) != 0;
    // The Pause key does nothing, so by it a script can tell that its events have all been taken.
    const bool paused = ImGui::IsKeyPressed(GLFW_KEY_PAUSE);
    const bool keyed = !paused && std::ranges::count(io.KeysDownDuration, 0.0F) != 0;
    if (pressed || (keyed && !ImGui::IsAnyItemActive())) editor_.document.begin_gesture();
    pauses += paused ? 1 : 0;
    editor_.update();
    timeline_.advance(editor_);
    draw();
    ui::finish_hidden_text_fields();
    const bool busy = Worker::any_busy() || editor_.project.is_leaving() ||
                      editor_.document.waiting() || ui::has_queued_input() ||
                      !editor_.picture.is_converged(editor_.document.revision());
    ui::mark_state("busy", busy ? "yes" : "no");
    ui::mark_state("pauses", std::to_string(pauses));
    ui::mark_state("scene", editor_.document.name());
    ui::mark_state("shown revision", std::to_string(editor_.picture.info().revision()));
    window_.end_frame();
  }
}

void Application::draw_left_panel() {
  if (viewport_.tool().draw_panel()) return;
  ui::segments("tab", {"Styles", "Scene"}, left_tab_, ImGui::GetContentRegionAvail().x);
  ImGui::SetCursorPosY(ImGui::GetCursorPosY() + 3);
  left_tab_ == 0 ? styles_.draw(editor_) : draw_outline(editor_);
}

void Application::draw() {
  constexpr float top = 36;
  constexpr ImGuiWindowFlags bare = ImGuiWindowFlags_NoBackground | ImGuiWindowFlags_NoScrollbar;
  const ImVec2 size = ImFloor(ImGui::GetIO().DisplaySize);
  const float bottom = size.y - 24;
  const float left = std::floor(std::clamp(size.x * 0.19F, 196.0F, 300.0F));
  const float right = size.x - std::floor(std::clamp(size.x * 0.25F, 300.0F, 390.0F));
  const float keys = bottom - Timeline::height();
  const float layers = top + layer_stack_height(editor_);
  {
    const ui::Panel panel("top", {0, 0, size.x, top}, {8, 6}, bare);
    draw_top_bar();
  }
  {
    const ui::Panel panel("left", {0, top, left - 1, keys - 1}, {10, 8},
                          ImGuiWindowFlags_NoScrollbar);
    draw_left_panel();
  }
  {
    const ui::Panel panel("layers", {right + 1, top, size.x, layers - 1});
    draw_layer_stack(editor_);
  }
  {
    const ui::Panel panel("properties", {right + 1, layers, size.x, bottom}, {10, 8},
                          ImGuiWindowFlags_AlwaysVerticalScrollbar);
    ui::mark("properties", ImGui::GetCurrentWindow()->Rect());
    draw_properties(editor_);
  }
  {
    const ui::Panel panel("timeline", {0, keys, right, bottom}, {10, 8},
                          ImGuiWindowFlags_NoScrollbar);
    timeline_.draw(editor_);
  }
  viewport_.draw({left, top, right, keys});
  const ui::Panel panel("status", {0, bottom, size.x, size.y}, {0, 0}, bare);
  draw_status_line(editor_);
  if (!ui::draw_file_chooser()) ui::draw_question();
  if (ImGui::IsKeyPressed(ImGui::GetKeyIndex(ImGuiKey_Escape))) ImGui::ClosePopupsExceptModals();
}

}  // namespace chiaro::viewer
