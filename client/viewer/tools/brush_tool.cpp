// Paints light and shade on the model. The daemon works a stroke out once it is whole.
#include <GLFW/glfw3.h>

#include "client/viewer/tools/tool.h"
#include "client/viewer/ui/input.h"

namespace chiaro::viewer {
namespace {

using Stroke = pb::Edit::Stroke;

struct Brush {
  const char* name;
  const char* tip;
};
// In the order of `Stroke::Brush`.
constexpr std::array<Brush, 4> brushes{{{"Hard edge", "Moves the border between light and shade"},
                                        {"Soft", "Adds light or shade gradually"},
                                        {"Smooth", "Blurs what is painted"},
                                        {"Erase", "Removes what is painted"}}};

bool is_paintable(const pb::Layer& layer) { return traits_of(layer).paintable(); }

class BrushTool : public Tool {
 public:
  using Tool::Tool;

  void begin() override { editor_.prefer_layer(is_paintable); }

  void draw_options() override {
    layer_choice(is_paintable);
    ui::flow(104);
    if (ui::begin_choice("brush", brushes.at(brush_).name, 104)) {
      for (int i = 0; i < std::ssize(brushes); ++i) {
        if (ui::menu_item(std::string("brush/") + brushes.at(i).name, brushes.at(i).name,
                          brushes.at(i).tip))
          brush_ = i;
      }
      ImGui::EndCombo();
    }
    if (has_mode()) {
      ui::flow(110);
      ui::segments("brush mode", {"Light", "Shade"}, mode_, 110);
    }
    ui::flow(110);
    ui::slider("brush radius", radius_, {2, 200, 1, 1, 1000, "", true, "Radius"}, 110);
    ui::tooltip("In 1/1080 of the picture’s height. [ and ] change it too.");
    if (brush_ != Stroke::BRUSH_BOUNDARY) {
      ui::flow(116);
      ui::slider("brush strength", strengths_.at(brush_),
                 {0.01, 1, 0.01, 0.01, 1, "", false, "Strength"}, 116);
    }
    ui::flow(76);
    ui::checkbox("brush follows", follows_light_, "By light");
    ui::tooltip("Ties the paint to where the light is now, rather than to this frame.",
                "Move the light and paint again: the two blend as the light moves.");
  }

  std::string hint() const override {
    if (!can_paint()) return "Choose a layer of light, tones or a lit sphere to paint on";
    return "Drag on the model to paint  ·  X swaps light and shade  ·  [ and ] change the radius  "
           "·  Alt-drag to orbit";
  }

  void work(const Canvas& canvas) override {
    if (ui::shortcut(GLFW_KEY_X)) mode_ = 1 - mode_;
    if (ui::shortcut(GLFW_KEY_LEFT_BRACKET)) radius_ = std::max(std::floor(radius_ / 1.2), 1.0);
    if (ui::shortcut(GLFW_KEY_RIGHT_BRACKET)) radius_ = std::min(std::ceil(radius_ * 1.2), 1000.0);
    if (!can_paint()) return;
    const float radius = static_cast<float>(radius_) * canvas.box.GetHeight() / 1080;
    if (canvas.pressed) trail_ = {canvas.mouse};
    if (canvas.held) {
      for (const ImVec2 point : ui::mouse_trail()) {
        if (!trail_.empty() && ImLengthSqr(point - trail_.back()) >= 4) trail_.push_back(point);
      }
    }
    if (canvas.released) send(canvas);
    const Document& document = editor_.document;
    if (!canvas.held && !document.waiting() &&
        editor_.picture.info().revision() >= document.revision())
      trail_.clear();
    draw_trail(radius);
    if (!canvas.hovered && !canvas.held) return;
    ImGui::SetMouseCursor(ImGuiMouseCursor_ResizeAll);
    draw_ring(canvas.mouse, radius);
    ui::mark("brush cursor",
             {canvas.mouse - ImVec2(radius, radius), canvas.mouse + ImVec2(radius, radius)});
  }

 private:
  bool can_paint() const { return editor_.layer() != nullptr && is_paintable(*editor_.layer()); }
  bool has_mode() const {
    return brush_ == Stroke::BRUSH_BOUNDARY || brush_ == Stroke::BRUSH_INTENSITY;
  }

  void send(const Canvas& canvas) {
    pb::Edit edit;
    Stroke& stroke = *edit.mutable_stroke();
    stroke.set_layer(editor_.layer_path());
    stroke.set_brush(static_cast<Stroke::Brush>(brush_));
    stroke.set_mode(static_cast<Stroke::Mode>(mode_));
    stroke.set_radius(radius_);
    if (brush_ != Stroke::BRUSH_BOUNDARY) stroke.set_strength(strengths_.at(brush_));
    stroke.set_follow_light(follows_light_);
    *stroke.mutable_viewpoint() = editor_.picture.viewpoint();
    for (const ImVec2 point : trail_) {
      const glm::dvec2 share = glm::clamp(canvas.share(point), 0.0, 1.0);
      Stroke::Point& added = *stroke.add_points();
      added.set_x(share.x);
      added.set_y(share.y);
    }
    editor_.document.edit({edit});
  }

  // Evenly spaced dabs, so that the trail has one density however fast the hand moved.
  void draw_trail(float radius) const {
    const ImU32 ink = has_mode() && mode_ == Stroke::MODE_DARK ? color::rgb(0x140c28, 34)
                                                               : color::rgb(0xffffff, 34);
    const float gap = std::max(radius / 3, 1.0F);
    float next = 0;
    for (size_t i = 0; i < trail_.size(); ++i) {
      const ImVec2 from = trail_[i > 0 ? i - 1 : 0];
      const float length = std::max(std::sqrt(ImLengthSqr(trail_[i] - from)), 1e-3F);
      while (next <= length) {
        ImGui::GetWindowDrawList()->AddCircleFilled(ImLerp(from, trail_[i], next / length), radius,
                                                    ink);
        next += gap;
      }
      next -= length;
    }
  }

  int brush_ = Stroke::BRUSH_BOUNDARY;
  int mode_ = Stroke::MODE_DARK;
  double radius_ = 30;
  std::array<double, 4> strengths_{1, 0.25, 1, 1};
  bool follows_light_ = false;
  std::vector<ImVec2> trail_;
};

}  // namespace

std::unique_ptr<Tool> make_brush_tool(Editor& editor) {
  return std::make_unique<BrushTool>(editor);
}

}  // namespace chiaro::viewer
