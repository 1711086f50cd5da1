// Turns one layer's values into GLSL expressions, applying its drivers. The expressions read the
// surface `s`.
#pragma once

#include "proto/schema/leaf.h"
#include "server/render/lobes.h"

namespace chiaro {

struct SignalCode {
  std::string code;
  // A vec3 rather than a float.
  bool colored = false;

  std::string as_float() const { return colored ? "luma(" + code + ")" : code; }
  std::string as_vec3() const { return "vec3(" + code + ")"; }
};

// What a brush needs to know of a layer, as GLSL floats.
struct LightingTerm {
  // The stroke's own, in place of the layer's steps.
  std::optional<double> threshold;
  // With the offset and the paint.
  std::string value;
  // The values at which one tone gives way to the next; the middle, where there are no such.
  std::vector<std::string> steps;
  // From the darkest tone to the lightest.
  std::string span = "1.0";
};

class LayerScope {
 public:
  LayerScope(ShaderBuilder& builder, const pb::Layer& source);

  ShaderBuilder& shader;
  const pb::Layer& layer;
  // If there is one, compiling the layer fills it in.
  LightingTerm* term = nullptr;
  // Compiling a primitive leaves it.
  std::optional<Lobe> lobe;

  // `message` is the layer or a part of it. A colour is a vec4 in the blend space.
  // `usual` stands in for the schema's default.
  std::string value(const Message& message, int field, const std::vector<double>& usual = {});
  std::string value(int field) { return value(layer, field); }
  bool is_driven(const Message& message, int field) const;
  // Set or driven. What is neither is left out of the shader.
  bool uses(const Message& message, int field) const;
  bool uses(int field) const { return uses(layer, field); }
  // The most that drivers can make of a number that is never negative.
  double upper_bound(const Message& message, int field) const;

  // Each of these returns a vec4: the colour of a layer or a control, with all that multiplies it.
  std::string paint(const pb::Control& control);
  std::string layer_paint();

  // In lights.cpp. `light` is the layer's own, turned.
  std::string light();
  std::string light_vector(const scene::PlacedLight& light);
  std::string light_color(const scene::PlacedLight& light);
  // 1 in the light's shadow; empty if it can have none.
  std::string shadow_of(const scene::PlacedLight& light);
  // The same for the layer's light, times the layer's `shadow`.
  std::string shadow();
  // `term`, pulled to `darkest` in shadow.
  std::string shadowed(const std::string& term, double darkest);
  const scene::PlacedLight& own_light() const { return light_; }

  // In signals.cpp. With `lit`, the layer's shadow darkens a signal that stands for light.
  SignalCode signal(const pb::Signal& signal, bool lit = false);
  std::string curvature(const Message& message, int scale_field);
  Feature edge_feature(const pb::Breaks& breaks, double reach_px);
  // A vec4 of the image's own values, with straight alpha.
  std::string texture(const pb::Texture& texture);
  std::string table_sampler(const std::string& image);
  std::string base_color();
  std::string material_alpha();

 private:
  using Place = std::pair<const Message*, int>;
  struct BoundDriver {
    const pb::Driver* driver;
    int component;
  };

  std::vector<double> numbers(const pb::Value& value, size_t size) const;
  void drive(const std::string& variable, size_t size, Field field, const BoundDriver& bound);
  template <typename Painted>
  std::string color_of(const Painted& message, const std::vector<double>& usual);
  // Before any driver.
  std::vector<double> stated(const Message& message, int number,
                             const std::vector<double>& usual) const;

  scene::PlacedLight light_;
  std::map<Place, std::vector<BoundDriver>> drivers_;
  std::map<Place, std::string> values_;
  std::string turned_light_;
};

// In layer_kinds.cpp. Returns a variable of type Paint, with `opacity` applied, but not yet
// `scope.lobe`.
std::string compile_layer(LayerScope& scope);
// Begins and ends a function `Paint NAME(ivec2 pixel, bool overhanging)`.
// Returns its edge field's sampler.
std::string compile_lines(ShaderBuilder& shader, const pb::Layer& layer, const std::string& name);

}  // namespace chiaro
