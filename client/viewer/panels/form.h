#pragma once

#include <set>

#include "client/viewer/editor/editor.h"
#include "client/viewer/ui/widgets.h"

namespace chiaro::viewer {

// Controls for any part of the scene, generated from the schema. Each widget is named by its
// value's path.
class Form {
 public:
  explicit Form(Editor& editor) : editor_(editor) {}

  using Names = std::set<std::string>;
  // Draws every field but `skipped`. Advanced fields are folded under "More" until they are set.
  void fields(const Message& message, const std::string& path, const Names& skipped = {});
  void field(const Message& parent, Field field, const std::string& path);
  void field(const Message& parent, const std::string& name, const std::string& parent_path);
  void drivers(const pb::Layer& layer, const std::string& path);

  // Begins a row, and gives the width of its control.
  static float row(const std::string& caption, const std::string& tip = {});

 private:
  // Overrides what the schema says about one control.
  struct ControlOptions {
    std::optional<pb::Value> unset;
    std::optional<ui::Range> range;
  };

  float labelled(const Message& parent, Field field, const std::string& path);
  void label_menu(const Message& parent, Field field, const std::string& path);
  void leaf(const Message& parent, Field field, const std::string& path,
            const ControlOptions& options);
  void key_button(const std::string& path, const std::optional<pb::Value>& value);
  void part(const Message& parent, Field field, const std::string& path);
  void signal(const Message& parent, Field field, const std::string& path);
  void entries(const Message& parent, Field field, const std::string& path);

  // True if the user changed the value.
  bool control(Field field, const std::string& name, pb::Value& value, float width,
               const std::optional<ui::Range>& range = {});
  bool text_control(Field field, const std::string& path, pb::Value& value, float width);
  void names_control(const Message& parent, Field field, const std::string& path, float width);
  std::vector<std::string> names_for(Field field) const;
  pb::Value first_value(Field field) const;

  void ramp(const Message& parent, Field field, const std::string& path);
  void driver(const pb::Layer& layer, int index, const std::string& path);
  void add_driver(const pb::Layer& layer, const std::string& target);

  Editor& editor_;
};

std::string caption_of(Field field);
// What a message field holds when the user switches it on.
Datum starting_value(Field field);
// The colour that the layer has if it sets none.
ImVec4 default_color(const pb::Layer& layer);
ui::Range range_of(Field field);
ImVec4 to_imgui(const pb::Color& color);
pb::Value color_from(const ImVec4& color);
// The items of a menu of signals. Gives the one that was chosen.
std::optional<pb::Signal> signal_menu(const std::string& name, const pb::Signal& current);
std::string signal_name(const pb::Signal& signal);
// "Extent" or "Stop 2 › Colour", for a path inside a layer.
std::string readable_target(const std::string& target);

}  // namespace chiaro::viewer
