// Assimp joins all keys by straight lines, so curves are cut into such lines before it sees them.
#pragma once

#include <glm/vec2.hpp>
#include <vector>

namespace chiaro::importer {

// For the curves that cannot be.
inline constexpr const char* curved_keys_warning =
    "some step and cubic keys are joined by straight lines";

// What happens between a key and the next.
enum class Span { straight, hold, jump, bezier };

struct Curve {
  // In seconds, rising.
  std::vector<double> times;
  // The same number for each key.
  std::vector<double> values;
  std::vector<Span> spans;
  // A time and a value for each of `values`, if any span is a Bezier curve.
  std::vector<glm::dvec2> handles_before;
  std::vector<glm::dvec2> handles_after;

  size_t width() const { return values.size() / times.size(); }
  // Whether its sizes agree, and its times rise.
  bool is_sound() const;
};

// Gives `times` and `values` that stay within a two-thousandth of the curve's range.
Curve straightened(const Curve& curve);

}  // namespace chiaro::importer
