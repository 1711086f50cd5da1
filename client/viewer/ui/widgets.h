// The viewer's widgets. A `name` is the widget's identity, and what the probe calls it.
#pragma once

#include <imgui.h>
#include <imgui_internal.h>

#include <cmath>
#include <string>
#include <vector>

#include "client/viewer/ui/fonts.h"
#include "client/viewer/ui/icons.h"
#include "client/viewer/ui/probe.h"
#include "client/viewer/ui/theme.h"

namespace chiaro::viewer::ui {

inline constexpr float row_height = 24;

// A fixed part of the window, for as long as it lives.
class Panel {
 public:
  Panel(const char* name, const ImRect& box, ImVec2 padding = {10, 8}, ImGuiWindowFlags flags = 0);
  Panel(const Panel&) = delete;
  Panel& operator=(const Panel&) = delete;
  ~Panel() { ImGui::End(); }
};

// "Base colour" for "base_color".
std::string readable(std::string name);

// Cuts text that is wider than the box short. `align` is 0 for the left and 1 for the right.
void draw_text(const ImRect& box, const std::string& text, ImU32 ink, float align = 0,
               ImFont* font = nullptr);
float text_width(const std::string& text, ImFont* font = nullptr);
// Text on a filled box, for use over the picture. Returns the box.
ImRect draw_tag(ImVec2 centre, const std::string& text, ImU32 ink, ImU32 plate);
void draw_diamond(ImVec2 centre, float radius, ImU32 ink, bool filled);
ImRect item_box();

// A row's worth of text; the rest of the row if `width` is 0.
void label(const std::string& text, ImU32 ink = color::label, float width = 0,
           ImFont* font = nullptr);
void paragraph(const std::string& text, ImU32 ink = color::faint);
void heading(const std::string& text);
// For the last item, once the mouse has rested on it.
void tooltip(const std::string& text, const std::string& footnote = {});
// Keeps the next item on the same line if one this wide fits.
void flow(float width, float gap = 6);
// Puts the next item on the same line, this far from its right end.
void from_right(float width);

enum class Look { plain, quiet, chosen };
bool button(const std::string& name, const std::string& text, Look look = Look::plain,
            float width = 0);
bool icon_button(const std::string& name, const std::string& icon, const std::string& tip,
                 bool enabled = true, Look look = Look::quiet);
bool segments(const std::string& name, const std::vector<std::string>& choices, int& chosen,
              float width);
bool checkbox(const std::string& name, bool& value, const std::string& text = {});
// A row of a list. Further items may be laid over it.
bool list_row(const std::string& name, bool selected, float height = row_height + 2);

// If true, add `menu_item`s and call `ImGui::EndCombo`.
bool begin_choice(const std::string& name, const std::string& shown, float width);
bool menu_item(const std::string& name, const std::string& text, const char* keys = nullptr,
               bool ticked = false, bool enabled = true);

struct Range {
  // The slider's ends. Where they are the same it has none, and `step` is a pixel's worth.
  double low = 0;
  double high = 0;
  double step = 0.01;
  // What may be typed.
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
  std::string unit;
  bool whole = false;
  // A label drawn inside the slider.
  std::string caption;
};
// Drag to change it, or click to type.
bool slider(const std::string& name, double& value, const Range& range, float width);

// True once changed text is entered or left. A field that is left by no longer being drawn hands
// its text to `on_hidden` instead.
bool text_field(const std::string& name, std::string& text, float width,
                std::function<void(const std::string&)> on_hidden = {});
// After each frame.
void finish_hidden_text_fields();
// Straight sRGB and alpha.
bool color_field(const std::string& name, ImVec4& value, float width);
bool color_picker(ImVec4& value, float width);

}  // namespace chiaro::viewer::ui
