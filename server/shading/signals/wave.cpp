// A sine wave along a UV coordinate or an axis of the object at rest.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_wave(LayerScope& scope, const pb::Signal& signal) {
  using Wave = pb::Signal::Wave;
  const Wave& wave = signal.wave();
  const bool along_uv = wave.along() <= Wave::ALONG_V;
  scope.shader.include("signals/wave");
  scope.shader.reads(along_uv ? frame::channel::uvs : frame::channel::rest);
  const std::string place =
      along_uv ? fmt::format("uv_of(s)[{}]", static_cast<int>(wave.along()))
               : fmt::format("{}_position(s)[{}]", wave.relative() ? "relative" : "rest",
                             wave.along() - Wave::ALONG_X);
  const std::string frequency = scope.value(wave, Wave::kFrequencyFieldNumber);
  return {fmt::format("wave({}, {}, {})", place, frequency,
                      scope.value(wave, Wave::kPhaseFieldNumber))};
}

}  // namespace

extern const SignalKind wave_signal{.compile = compile_wave, .display_range = {-1, 1}};

}  // namespace chiaro::shading
