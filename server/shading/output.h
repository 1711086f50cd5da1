// What a view's style shaders write.
#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "chiaro/v1/signal.pb.h"

namespace chiaro::shading {

// The picture itself.
struct Colors {};

// Up to three mattes, in place of red, green and blue.
struct Coverages {
  // These stand in for a layer's name, which cannot hold a line break.
  static constexpr std::string_view all_lines = "\nlines";
  static constexpr std::string_view key_shadow = "\nshadow";

  std::vector<std::string> layers;
};

struct SignalOutput {
  v1::Signal signal;
  // Shows the signal from black to white, rather than as its own numbers.
  std::optional<glm::dvec2> display_range;
};

// The triangle at each pixel and, for a brush, how the lighting term of one layer stands there.
struct PickRequest {
  std::string style;
  std::string layer;
  // Which of the layer's steps, from the darkest, unless a threshold stands for them all.
  int step = 0;
  std::optional<double> threshold;
  // 1 to measure the room above the step, -1 for the room below it.
  double direction = 1;
};

using Output = std::variant<Colors, Coverages, SignalOutput, PickRequest>;

// Whether the output is made by the style's whole stack of layers.
inline bool shows_stack(const Output& output) {
  return std::holds_alternative<Colors>(output) || std::holds_alternative<Coverages>(output);
}

}  // namespace chiaro::shading
