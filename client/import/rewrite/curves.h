// Assimp interpolates all keys linearly, so other curves are resampled before it sees them.
#pragma once

#include <glm/vec2.hpp>
#include <vector>

namespace chiaro::importer {

// The warning for curves that cannot be resampled.
inline constexpr const char* curved_keys_warning =
    "some step and cubic keys are joined by straight lines";

// From a key to the next. `step` holds the key's value, and `step_next` takes the next key's at
// once.
enum class Interpolation { linear, step, step_next, bezier };

struct Curve {
  // In seconds, rising.
  std::vector<double> times;
  // `width()` numbers for each key.
  std::vector<double> values;
  std::vector<Interpolation> interpolations;
  // Bezier handles as (time, value), one for each of `values`. Needed only if some key is `bezier`.
  std::vector<glm::dvec2> handles_before;
  std::vector<glm::dvec2> handles_after;

  size_t width() const { return values.size() / times.size(); }
  // Whether the arrays' sizes agree, and the times rise.
  bool is_valid() const;
};

// Linear keys (`times` and `values` only) that stay within 1/2000 of the curve's range.
Curve linearized(const Curve& curve);

}  // namespace chiaro::importer
