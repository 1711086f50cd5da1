// Collects the GLSL of one style, and the values and textures that it reads.
//
// The text must depend only on which fields a style has. Numbers go through `uniform`, and no
// user's text ever reaches it.
#pragma once

#include <fmt/core.h>

#include <functional>

#include "server/render/planner.h"

namespace chiaro {

// The parts that a shader is for, as seen in one view.
struct StyleTarget {
  const v1::Style& style;
  // One of those that use it; all of them resolve their lights alike.
  const v1::Object& object;
  const scene::Camera& camera;
  size_t group = 0;
  bool has_base_color = false;
  bool textured = false;
  bool blended = false;
  // The size of a pixel at its nearest point.
  double finest_pixel = 1;
  std::optional<size_t> mirror;
};

class ShaderBuilder {
 public:
  ShaderBuilder(Planner& frame, ViewPlan& view, const StyleTarget& parts);

  Planner& planner;
  const StyleTarget& target;
  // What the result has to say besides its text.
  Group group;
  uint32_t stored = 0;
  int line_bits = 0;
  std::vector<std::string> attributes;

  const ViewPlan& view() const { return view_; }
  bool is_linear() const { return target.style.blend_space() == v1::Style::BLEND_SPACE_LINEAR; }
  // An expression in sRGB values or linear light, brought into the style's blend space.
  std::string from_srgb(const std::string& color) const;
  std::string from_linear(const std::string& color) const;

  // A float or vector expression for 1 to 4 numbers.
  std::string uniform(const std::vector<double>& numbers);
  std::string uniform(std::initializer_list<double> list) { return uniform(std::vector(list)); }
  std::string uniform(double number) { return uniform(std::vector{number}); }
  std::string uniform(const glm::dvec3& v) { return uniform({v.x, v.y, v.z}); }
  std::string uniform(const glm::dvec4& v) { return uniform({v.x, v.y, v.z, v.w}); }

  // These return a sampler's name. Uses with the same non-empty `identity` share one.
  std::string sampler(std::string_view type, TextureUse use, const std::string& identity = {});
  std::string feature(Feature feature, const std::string& identity = {});
  // The edge field for lines that reach this far.
  std::string line_field(Feature edges);

  void include(const std::string& name) { includes_.insert(name); }
  // Declares a variable and returns its name.
  std::string let(std::string_view type, const std::string& expression);
  template <typename... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    functions_.back().code += "  " + fmt::format(format, std::forward<Args>(args)...) + "\n";
  }
  // What `make` returned the first time that the current function asked for `key`.
  std::string once(const std::string& key, const std::function<std::string()>& make);

  // A function may be begun inside another; it then comes first in the text.
  void begin_function(const std::string& signature);
  void end_function();

  // Includes, declarations and the finished functions.
  std::string text() const;

 private:
  struct Function {
    std::string code;
    std::map<std::string, std::string> known;
  };

  ViewPlan& view_;
  std::set<std::string> includes_;
  std::string declarations_;
  std::string finished_;
  std::vector<Function> functions_;
  std::map<std::string, std::string> samplers_;
  size_t used_components_ = 4;
  int variables_ = 0;
};

// A constant in GLSL. Only for numbers that the schema or a style's structure fixes.
std::string literal(const std::vector<double>& numbers);
std::string type_for(size_t components);

}  // namespace chiaro
