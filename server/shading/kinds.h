// What a file in layers/ or signals/ defines. layers/NAME.cpp defines `NAME_layer` for the field
// NAME of `Layer.kind`, and signals/NAME.cpp defines `NAME_signal`.
#pragma once

#include "server/scene/library.h"
#include "server/shading/layer_scope.h"

namespace chiaro::shading {

struct LayerKind {
  // Returns a `LayerColor` variable, before the layer's own colour and opacity. Null for white.
  std::string (*compile)(LayerScope& scope) = nullptr;
  // For a kind whose ink also lies outside its surfaces. It writes a function
  // `LayerColor NAME(ivec2 pixel, int style_here, out bool overhanging)`, and returns a condition
  // on `pixel` under which that gives nothing.
  std::string (*compile_lines)(ShaderBuilder& shader, const pb::Layer& layer,
                               const std::string& name) = nullptr;
  // Whether `compile` is sure to give full coverage everywhere. Null for never.
  bool (*is_opaque)(const pb::Layer& layer, scene::AssetLibrary& library) = nullptr;
  // It shows the scene as reflected in the plane of its part.
  bool reflects = false;
};

struct SignalKind {
  SignalCode (*compile)(LayerScope& scope, const pb::Signal& signal) = nullptr;
  // For a signal that stands for light: its value in full shadow.
  std::optional<double> darkest;
  // The values that `--show` draws as black and white.
  glm::dvec2 display_range{0, 1};
  // Changes what is shown, where that depends on the signal's parameters. May be null.
  void (*adjust_display)(SignalOutput& shown) = nullptr;
};

// A layer without a kind is a flat fill, and a signal without one is `diffuse`.
const LayerKind& layer_kind(const pb::Layer& layer);
const SignalKind& signal_kind(const pb::Signal& signal);

// A signal as a picture to look at.
SignalOutput displayed(const pb::Signal& signal);

template <typename Kind>
using KindsByName = std::map<std::string_view, const Kind*>;

// The build makes these from the names of the files.
KindsByName<LayerKind> layer_kinds();
KindsByName<SignalKind> signal_kinds();

}  // namespace chiaro::shading
