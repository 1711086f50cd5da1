#include "client/viewer/app/viewport.h"

#include <GLFW/glfw3.h>

#include "client/viewer/panels/form.h"
#include "client/viewer/panels/panels.h"
#include "client/viewer/ui/dialogs.h"
#include "client/viewer/ui/input.h"

namespace chiaro::viewer {
namespace {

constexpr float hint_height = 26;

struct ToolFace {
  std::string name;
  const std::string& symbol;
  int key;
  std::string tip;
};

const std::array<ToolFace, 5> faces{{
    {"Orbit", icon::pointer, GLFW_KEY_1, "Turn the view, and select (1)"},
    {"Light", icon::sun, GLFW_KEY_2, "Drag the light over the model (2)"},
    {"Shape", icon::shape, GLFW_KEY_3, "Drag the edges of a layer’s light (3)"},
    {"Paint", icon::brush, GLFW_KEY_4, "Paint light and shade on the model (4)"},
    {"Sphere", icon::sphere, GLFW_KEY_5, "Paint a ball, and shade the model like it (5)"},
}};

}  // namespace

Viewport::Viewport(Editor& editor)
    : editor_(editor),
      tools_{make_view_tool(editor), make_light_tool(editor), make_shape_tool(editor),
             make_brush_tool(editor), make_sphere_tool(editor)} {}

void Viewport::draw(const ImRect& box) {
  if (std::exchange(style_, editor_.style_name) != editor_.style_name) tool().begin();
  constexpr ImGuiWindowFlags still =
      ImGuiWindowFlags_NoScrollbar | ImGuiWindowFlags_NoScrollWithMouse;
  const ImRect picture(box.Min.x, box.Min.y + bar_height_, box.Max.x, box.Max.y - hint_height);
  {
    const ui::Panel panel("tools", {box.Min, picture.GetTR()}, {10, 8}, still);
    draw_tool_bar();
    bar_height_ = ImGui::GetCursorPosY() + 4;
  }
  {
    const ui::Panel panel("picture", picture, {0, 0}, still | ImGuiWindowFlags_NoBackground);
    draw_picture(picture);
  }
  const ImRect hint(picture.GetBL(), box.Max);
  const ui::Panel panel("hint", hint, {0, 0}, still | ImGuiWindowFlags_NoBackground);
  ui::draw_text({hint.Min + ImVec2(8, 0), hint.Max - ImVec2(8, 0)}, tool().hint(), color::label,
                0.5F, ui::small_font());
}

void Viewport::draw_tool_bar() {
  for (int i = 0; i < std::ssize(faces); ++i) {
    const ToolFace& face = faces.at(i);
    if (i > 0) ImGui::SameLine(0, 2);
    if (ui::button("tool/" + face.name, face.symbol + " " + face.name,
                   i == chosen_ ? ui::Look::chosen : ui::Look::quiet) ||
        ui::shortcut(face.key)) {
      chosen_ = i;
      tool().begin();
    }
    ui::tooltip(face.tip);
  }
  pb::Signal& signal = editor_.picture.signal;
  ImGui::SameLine();
  const float width = std::clamp(ImGui::GetContentRegionAvail().x, 60.0F, 170.0F);
  ui::from_right(width);
  const bool plain = signal.kind_case() == pb::Signal::KIND_NOT_SET;
  ImGui::PushStyleColor(ImGuiCol_Button, plain ? color::field : color::chosen);
  if (ui::begin_choice("show", (width > 130 ? "Show: " : "") + signal_name(signal), width)) {
    if (ui::menu_item("show/picture", "Picture", nullptr, plain)) signal.Clear();
    ImGui::Separator();
    if (const auto chosen = signal_menu("show", signal)) signal = *chosen;
    ImGui::EndCombo();
  }
  ImGui::PopStyleColor();
  ui::tooltip("See a signal in place of the picture: what tones and drivers can read");
  ImGui::SetCursorPosY(ImGui::GetCursorPosY() + 3);
  tool().draw_options();
}

void Viewport::draw_backdrop(const ImRect& box) {
  constexpr std::array colors{color::backdrop, color::rgb(0x101113), color::rgb(0xf3ede0),
                              color::rgb(0x8d8f94)};
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(box.Min, box.Max, colors.at(backdrop));
  constexpr float square = 16;
  for (int y = 0; backdrop == checkerboard && y * square < box.GetHeight(); ++y) {
    for (int x = y % 2; x * square < box.GetWidth(); x += 2) {
      const ImVec2 corner = box.Min + ImVec2(x * square, y * square);
      list.AddRectFilled(corner, corner + ImVec2(square, square), color::backdrop);
    }
  }
}

void Viewport::draw_picture(const ImRect& box) {
  if (box.GetWidth() < 1 || box.GetHeight() < 1) return;
  Picture& picture = editor_.picture;
  draw_backdrop(box);
  ImGui::InvisibleButton(
      "picture", box.GetSize(),
      int{ImGuiButtonFlags_MouseButtonMask_} | ImGuiButtonFlags_AllowItemOverlap);
  ImGui::SetItemAllowOverlap();
  ui::mark("picture");
  Canvas canvas{.box = box, .mouse = ImGui::GetMousePos(), .hovered = ImGui::IsItemHovered()};
  if (picture.has_frame()) {
    // Until a frame of a new size comes, the old one keeps its shape.
    const ImVec2 half(box.GetHeight() * picture.info().width() / picture.info().height() / 2,
                      box.GetHeight() / 2);
    const bool fits = std::abs(half.x * 2 - box.GetWidth()) < 4;
    ImGui::GetWindowDrawList()->AddImage(picture.texture().id(),
                                         fits ? box.Min : box.GetCenter() - half,
                                         fits ? box.Max : box.GetCenter() + half);
    const ImGuiIO& io = ImGui::GetIO();
    if (ImGui::IsItemActivated()) {
      const bool navigates =
          io.MouseDown[ImGuiMouseButton_Middle] || io.KeyAlt || tool().orbits_on_drag();
      const bool pans = io.MouseDown[ImGuiMouseButton_Right] || (navigates && io.KeyShift);
      drag_ = pans ? Drag::pan : (navigates ? Drag::orbit : Drag::tool);
      last_mouse_ = canvas.mouse;
    }
    const bool is_tools = drag_ == Drag::tool || (drag_ == Drag::orbit && tool().orbits_on_drag());
    canvas.held = is_tools;
    canvas.pressed = is_tools && ImGui::IsItemActivated();
    canvas.released = is_tools && !ImGui::IsItemActive();
    canvas.moved =
        is_tools && ImGui::IsMousePosValid() && ImLengthSqr(canvas.mouse - last_mouse_) > 0;
    navigate(canvas);
    if (!ImGui::IsItemActive()) drag_ = Drag::none;
    tool().work(canvas);
    if (!picture.solo_layer.empty()) {
      ui::draw_tag({box.GetCenter().x, box.Min.y + 20}, "Solo: " + picture.solo_layer, color::text,
                   color::chosen);
    }
  }
  const std::string activity = picture.has_frame() || !picture.failure().empty()
                                   ? editor_.project.activity()
                                   : "Preparing the picture";
  if (!activity.empty()) ui::draw_tag(box.GetCenter(), activity + "…", color::text, color::ground);
  draw_banner(editor_, box);
  ui::draw_notices(box);
  const ImVec2 pixels = box.GetSize() * ImGui::GetIO().DisplayFramebufferScale;
  picture.request(*editor_.document.stored(), static_cast<int>(std::lround(pixels.x)),
                  static_cast<int>(std::lround(pixels.y)), editor_.playhead.time);
}

void Viewport::navigate(const Canvas& canvas) {
  Picture& picture = editor_.picture;
  const glm::dvec2 drag = canvas.place(canvas.mouse) - canvas.place(last_mouse_);
  // A click with an unsteady hand does not leave the scene's camera.
  const bool begun = drag_ == Drag::tool || !ImGui::IsMouseDown(0) || ImGui::IsMouseDragging(0);
  if (ImGui::IsItemActive() && ImGui::IsMousePosValid() && begun && drag != glm::dvec2(0)) {
    if (drag_ == Drag::orbit) picture.navigate().orbit(drag, picture.world_up());
    if (drag_ == Drag::pan) picture.navigate().pan(drag);
    last_mouse_ = canvas.mouse;
  }
  if (const float wheel = ImGui::GetIO().MouseWheel; canvas.hovered && wheel != 0) {
    picture.navigate().zoom(std::pow(1.15, wheel), canvas.place(canvas.mouse));
  }
}

}  // namespace chiaro::viewer
