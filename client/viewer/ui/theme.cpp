#include "client/viewer/ui/theme.h"

#include <initializer_list>

namespace chiaro::viewer::ui {

void apply_theme() {
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  io.ConfigInputTextCursorBlink = false;
  io.ConfigDragClickToInputText = true;
  io.MouseDragThreshold = 4;

  ImGuiStyle& style = ImGui::GetStyle();
  style.WindowPadding = {10, 8};
  style.FramePadding = {8, 4};
  style.ItemSpacing = {6, 4};
  style.ItemInnerSpacing = {4, 4};
  style.WindowMinSize = {8, 8};
  style.IndentSpacing = 10;
  style.ScrollbarSize = 10;
  style.WindowBorderSize = style.ChildBorderSize = 0;
  style.FrameRounding = style.GrabRounding = style.ChildRounding = 4;
  style.PopupRounding = style.WindowRounding = 6;
  style.DisabledAlpha = 0.4F;

  const auto paint = [&](ImU32 with, std::initializer_list<ImGuiCol> parts) {
    for (const ImGuiCol part : parts) style.Colors[part] = ImGui::ColorConvertU32ToFloat4(with);
  };
  paint(color::text, {ImGuiCol_Text});
  paint(color::faint, {ImGuiCol_TextDisabled, ImGuiCol_ScrollbarGrabActive});
  paint(color::panel, {ImGuiCol_WindowBg, ImGuiCol_MenuBarBg});
  paint(color::raised, {ImGuiCol_PopupBg});
  paint(color::field, {ImGuiCol_FrameBg, ImGuiCol_Button, ImGuiCol_Separator});
  paint(color::hover, {ImGuiCol_FrameBgHovered, ImGuiCol_FrameBgActive, ImGuiCol_ButtonHovered,
                       ImGuiCol_HeaderHovered, ImGuiCol_Border, ImGuiCol_ScrollbarGrab,
                       ImGuiCol_ScrollbarGrabHovered});
  paint(color::chosen, {ImGuiCol_ButtonActive, ImGuiCol_Header, ImGuiCol_HeaderActive});
  paint(color::accent, {ImGuiCol_CheckMark, ImGuiCol_SliderGrab, ImGuiCol_DragDropTarget});
  paint(color::rgb(0x6aa9ff, 100), {ImGuiCol_TextSelectedBg});
  paint(0, {ImGuiCol_ScrollbarBg, ImGuiCol_ChildBg, ImGuiCol_NavHighlight});
  paint(color::rgb(0x000000, 140), {ImGuiCol_ModalWindowDimBg});
}

}  // namespace chiaro::viewer::ui
