#pragma once

#include "client/viewer/tools/tool.h"

namespace chiaro::viewer {

// The middle of the window: the tool bar, the picture and the tool's hint.
class Viewport {
 public:
  explicit Viewport(Editor& editor);

  void draw(const ImRect& box);
  Tool& tool() { return *tools_.at(chosen_); }

  // What is drawn behind the frame's transparent pixels.
  enum Backdrop { grey, dark, paper, checkerboard };
  int backdrop = grey;

 private:
  void draw_tool_bar();
  void draw_picture(const ImRect& box);
  void draw_backdrop(const ImRect& box);
  void navigate(const Canvas& canvas);

  Editor& editor_;
  std::array<std::unique_ptr<Tool>, 5> tools_;
  int chosen_ = 0;
  std::string style_;
  float bar_height_ = 68;
  enum class Drag { none, tool, orbit, pan } drag_ = Drag::none;
  ImVec2 last_mouse_;
};

}  // namespace chiaro::viewer
