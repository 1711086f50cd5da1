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
  // The index of the object's key light, which other styles' layers have a say in.
  int key_light = -1;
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

  void fill(std::span<glm::vec4> values, Source& source) const {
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
  bool merged = false;
};

// Immutable once compiled, and safe to share between threads.
struct CompiledStyle {
  std::string text;
  // Equal for styles that one draw can shade, whatever they call their layers.
  uint64_t key = 0;
  frame::Channels channels = 0;
  // The named vertex attributes that it reads, at most four.
  std::vector<std::string> attributes;
  std::vector<LightName> lights;
  // The rows of `VALUE`, which a batch's styles share, and of `STYLE`.
  size_t shared_rows = 0;
  size_t style_rows = 0;
  std::vector<ValueBinding<const BatchContext>> shared_bindings;
  // Those that only the style's own numbers decide, and those that the frame has a say in too.
  std::vector<ValueBinding<const LiveStyle>> constant_bindings;
  std::vector<ValueBinding<Binder>> frame_bindings;
  std::vector<TextureBinding> textures;

  const frame::Program& program(const StyleDraw& draw) const;
  std::vector<glm::vec4> values_of(const LiveStyle& live) const;
  // `values` start as those of `values_of`, and end as what the shader reads as `STYLE(i)`.
  BoundStyle bind(std::span<glm::vec4> values, Binder& binder) const;
  // For a batch of `count` styles, which are numbered from `first`.
  std::vector<glm::vec4> shared_values(const BatchContext& context, size_t first,
                                       size_t count) const;

 private:
  std::array<geometry::Lazy<frame::Program>, 64> programs_;
};

}  // namespace chiaro::shading
