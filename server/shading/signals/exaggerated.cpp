// Exaggerated shading (Rusinkiewicz et al. 2006): grazing light at every scale of detail.
#include "server/shading/kinds.h"
#include "server/shading/signals/relief.h"

namespace chiaro::shading {
namespace {

SignalCode compile_exaggerated(LayerScope& scope, const pb::Signal& signal) {
  using Exaggerated = pb::Signal::Exaggerated;
  const Exaggerated& source = signal.exaggerated();
  scope.shader.include("signals/exaggerated");
  scope.shader.reads(frame::channel::smoothed);
  const std::string control =
      source.has_relief() ? apparent_relief(scope, source.relief()).as_float() : "1.0";
  const std::string light = scope.light();
  const std::string sharpness = scope.value(source, Exaggerated::kSharpnessFieldNumber);
  return {fmt::format("exaggerated(s, {}, {}, {}, abs({}))", light, sharpness,
                      scope.value(source, Exaggerated::kSpreadFieldNumber), control)};
}

}  // namespace

extern const SignalKind exaggerated_signal{.compile = compile_exaggerated, .darkest = 0};

}  // namespace chiaro::shading
