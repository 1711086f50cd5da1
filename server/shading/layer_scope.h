// Turns one layer's parameters into GLSL expressions, and applies its drivers. The expressions read
// the surface `s`.
#pragma once

#include "proto/schema/leaf.h"
#include "server/shading/lights.h"
#include "server/shading/lobes.h"

namespace chiaro::shading {

struct SignalCode {
  std::string code;
  // A vec3 rather than a float.
  bool colored = false;

  std::string as_float() const { return colored ? "luma(" + code + ")" : code; }
  std::string as_vec3() const { return "vec3(" + code + ")"; }
};

// What a brush needs to know of a paintable layer, as GLSL floats.
struct LightingTerm {
  // The stroke brings a threshold of its own, in place of the layer's steps.
  bool has_threshold = false;
  // With the offset and the paint.
  std::string value;
  // The values at which one tone gives way to the next; the middle, for a layer without steps.
  std::vector<std::string> steps;
  // From the darkest tone to the lightest.
  std::string span = "1.0";
};

// The binding of the threshold, for a term that has one.
inline double pick_threshold(const BatchContext& batch) {
  return std::get<PickRequest>(batch.output).threshold.value();
}

class LayerScope {
 public:
  LayerScope(ShaderBuilder& builder, const pb::Layer& source);

  ShaderBuilder& shader;
  const pb::Layer& layer;
  // The light that the layer follows.
  const Light own_light;
  // If there is one, compiling a paintable layer fills it in.
  LightingTerm* term = nullptr;
  // A layer that leaves one is finished by `apply_lobes`.
  std::optional<Lobe> lobe;

  // A parameter of the layer or of a message within it. A colour is a vec4 in the blend space.
  // `usual` stands in for the schema's default.
  std::string value(const Message& message, int field, const std::vector<double>& usual = {});
  std::string value(int field) { return value(layer, field); }
  bool is_driven(const Message& message, int field) const;
  // Set or driven. What is neither is left out of the shader.
  bool uses(const Message& message, int field) const;
  bool uses(int field) const { return uses(layer, field); }
  // The most that drivers can make of a parameter that is never negative.
  std::function<double(const LiveStyle&)> upper_bound(const Message& message, int field) const;

  // With `lit`, the layer's shadow darkens a signal that stands for light.
  SignalCode signal(const pb::Signal& signal, bool lit = false);
  // The layer's `offset`, with the paint on it.
  std::string painted_offset();

  // The direction to the layer's light, after its `turn`.
  std::string light();
  // 1 in the shadow of the layer's light, times the layer's `shadow`. Empty if it can have none.
  std::string shadow();
  // `term`, pulled to `darkest` in shadow.
  std::string shadowed(const std::string& term, double darkest);

 private:
  using Place = std::pair<const Message*, int>;
  struct BoundDriver {
    const pb::Driver* driver;
    int component;
  };

  void drive(const std::string& variable, int size, Field field, const BoundDriver& bound);

  std::map<Place, std::vector<BoundDriver>> drivers_;
  std::map<Place, std::string> values_;
  std::string turned_light_;
};

// A parameter before any driver, or `usual` if it is not set and that is not empty.
std::vector<double> stated_numbers(const Message& message, int field, ColorSpace space,
                                   const std::vector<double>& usual = {});

}  // namespace chiaro::shading
