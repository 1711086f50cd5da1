// A style's structure as GLSL, with the recipes that give it numbers and textures.
#pragma once

#include "server/geometry/lazy.h"
#include "server/shading/binder.h"

namespace chiaro::shading {

// All that a shader depends on besides its style's structure.
struct Variant {
  // From `view_structure`.
  std::shared_ptr<const std::string> view;
  // The object's own roles, serialised.
  std::string roles;
  // A bit for each layer that has paint.
  uint64_t painted_layers = 0;
  // The material, the slot or the vertices give a colour; some of that comes from the G-buffer.
  bool has_base_color = false;
  bool is_textured = false;
  bool is_blended = false;
  bool receives_shadows = false;
  // The view has a picture for its mirror layers.
  bool has_reflection = false;
  bool is_in_mirror = false;

  bool operator==(const Variant& other) const;
};

// The structure of what all the styles in a view share: the lights, their roles and the output.
std::shared_ptr<const std::string> view_structure(const pb::Scene& scene, const Output& output);

// Where up to four numbers go among a shader's values, and how to work them out.
template <typename Source>
struct ValueBinding {
  size_t row = 0;
  int first = 0;
  int count = 1;
  std::function<glm::dvec4(Source&)> get;

  void fill(std::vector<glm::vec4>& values, Source& source) const {
    const glm::vec4 numbers(get(source));
    for (int i = 0; i < count; ++i) values[row][first + i] = numbers[i];
  }
};

struct TextureBinding {
  // For errors: the layer that asked for it.
  std::string path;
  std::function<TextureUse(Binder&)> get;
};

// The options of shaders/passes/style.frag, which explains them.
struct StyleDraw {
  bool direct = false;
  bool shared_stencil = false;
  bool overhang = false;
  bool behind = false;
  bool over_cells = false;
};

struct BoundStyle {
  frame::Values values;
  // From `texture_unit::first_free` on.
  std::vector<TextureUse> textures;
};

// Immutable once compiled, and safe to share between threads.
struct CompiledStyle {
  std::string text;
  frame::Channels channels = 0;
  // The named vertex attributes that it reads, at most four.
  std::vector<std::string> attributes;
  std::vector<LightName> lights;
  size_t value_rows = 0;
  // Those that only the style's own numbers decide, and those that the frame has a say in.
  std::vector<ValueBinding<const LiveStyle>> style_values;
  std::vector<ValueBinding<Binder>> frame_values;
  std::vector<TextureBinding> textures;

  const frame::Program& program(const StyleDraw& draw) const;
  std::vector<glm::vec4> values_of(const LiveStyle& live) const;
  // `values` come from `values_of`.
  BoundStyle bind(std::vector<glm::vec4> values, Binder& binder) const;

 private:
  std::array<geometry::Lazy<frame::Program>, 32> programs_;
};

}  // namespace chiaro::shading
