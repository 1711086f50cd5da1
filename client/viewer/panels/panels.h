// The parts of the window around the picture. Each draws into the panel that is open.
#pragma once

#include "client/viewer/editor/editor.h"
#include "client/viewer/ui/widgets.h"

namespace chiaro::viewer {

// The layers of the selected style, top first.
void draw_layer_stack(Editor& editor);
float layer_stack_height(const Editor& editor);
// The properties of the selected layer, or of whatever else was chosen last.
void draw_properties(Editor& editor);
// The camera, the lights and the objects.
void draw_outline(Editor& editor);
void draw_status_line(Editor& editor);
// A message over the picture, while the server is unreachable or the frame has failed.
void draw_banner(Editor& editor, const ImRect& picture);

class StyleBrowser {
 public:
  void draw(Editor& editor);

 private:
  struct Thumbnail {
    ui::Texture texture;
    // The last render request, to notice when the thumbnail is stale.
    std::string request;
  };
  enum Scope { everything, object, material };

  void draw_tile(Editor& editor, const pb::Style& style, ImVec2 size);
  void refresh(Editor& editor, const pb::Style& style, ImVec2 size);
  void apply(Editor& editor, const pb::Style& style) const;

  int scope_ = everything;
  int selections_ = 0;
  std::map<std::string, Thumbnail> thumbnails_;
  Worker worker_;
};

class Timeline {
 public:
  // Before each frame.
  void advance(Editor& editor);
  static float height();
  void draw(Editor& editor);

 private:
  // A track, or the keys of some paint.
  struct Lane {
    std::string title;
    // The path of the entry that has `keys`.
    std::string path;
    const pb::Track* track = nullptr;
    std::vector<double> times;
  };

  static std::vector<Lane> lanes_of(const pb::Scene& scene);
  void draw_transport(Editor& editor, const std::vector<Lane>& lanes);
  void draw_ruler(Editor& editor);
  void draw_lane(Editor& editor, const Lane& lane);
  void draw_key_menu(Editor& editor, const Lane& lane, int index);
  static void move_key(Editor& editor, const Lane& lane, int index, double time);
  static void remove_key(Editor& editor, const Lane& lane, int index);
  float x_of(double time) const;
  double time_at(float x) const;

  bool playing_ = false;
  // The clock's reading at which the time was 0.
  double origin_ = 0;
  double chosen_length_ = 4;
  double length_ = 4;
  float left_ = 0;
  float right_ = 1;
  std::string selected_lane_;
  double selected_time_ = 0;
};

}  // namespace chiaro::viewer
