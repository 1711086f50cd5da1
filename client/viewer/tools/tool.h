// What the left button does in the picture.
#pragma once

#include <memory>

#include "client/viewer/editor/editor.h"
#include "client/viewer/ui/widgets.h"

namespace chiaro::viewer {

// The picture on the screen, and the left button over it.
struct Canvas {
  // From (0, 0) at the top left to (1, 1).
  glm::dvec2 share(ImVec2 point) const {
    return {(point.x - box.Min.x) / box.GetWidth(), (point.y - box.Min.y) / box.GetHeight()};
  }
  // In `OrbitCamera`'s screen units.
  glm::dvec2 place(ImVec2 point) const {
    return glm::dvec2(point.x - box.GetCenter().x, box.GetCenter().y - point.y) /
           double{box.GetHeight()};
  }
  ImVec2 point(const glm::dvec2& place) const {
    return box.GetCenter() +
           ImVec2(static_cast<float>(place.x), static_cast<float>(-place.y)) * box.GetHeight();
  }

  ImRect box;
  ImVec2 mouse;
  bool hovered = false;
  bool pressed = false;
  // From the press up to the frame of the release, both included.
  bool held = false;
  bool released = false;
  // The mouse is somewhere new while it is held.
  bool moved = false;
};

class Tool {
 public:
  explicit Tool(Editor& editor) : editor_(editor) {}
  virtual ~Tool() = default;

  // Called when the tool is chosen, and when the selected style changes.
  virtual void begin() {}
  // Draws the tool's settings in the bar above the picture.
  virtual void draw_options() = 0;
  virtual std::string hint() const = 0;
  // Draws on the picture, and follows the mouse.
  virtual void work(const Canvas& canvas) = 0;
  // If true, a left drag in the picture orbits.
  virtual bool orbits_on_drag() const { return false; }
  // Draws the tool's own panel in place of the left one; false if it has none.
  virtual bool draw_panel() { return false; }

 protected:
  // A menu of the layers that pass the filter.
  void layer_choice(bool (*accepts)(const pb::Layer&));

  Editor& editor_;
};

std::unique_ptr<Tool> make_view_tool(Editor& editor);
std::unique_ptr<Tool> make_light_tool(Editor& editor);
std::unique_ptr<Tool> make_shape_tool(Editor& editor);
std::unique_ptr<Tool> make_brush_tool(Editor& editor);
std::unique_ptr<Tool> make_sphere_tool(Editor& editor);

// A ring that shows on any colour.
void draw_ring(ImVec2 centre, float radius, ImU32 ink = color::white);

}  // namespace chiaro::viewer
