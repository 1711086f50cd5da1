// Coloured Blinn-Phong highlights, summed over several lights.
#include "server/shading/kinds.h"
#include "server/shading/signals/illumination.h"

namespace chiaro::shading {
namespace {

SignalCode compile_highlights(LayerScope& scope, const pb::Signal& signal) {
  scope.shader.include("signals/specular");
  const std::string shininess =
      scope.value(signal.highlights(), pb::Signal::Highlights::kShininessFieldNumber);
  return sum_over_lights(scope, signal.highlights().lights(), [&](const std::string& direction) {
    return fmt::format("power(specular_term(s, {}), {})", direction, shininess);
  });
}

}  // namespace

extern const SignalKind highlights_signal{.compile = compile_highlights};

}  // namespace chiaro::shading
