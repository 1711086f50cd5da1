// Coloured Lambert light, summed over several lights.
#include "server/shading/signals/illumination.h"

#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_illumination(LayerScope& scope, const pb::Signal& signal) {
  return sum_over_lights(scope, signal.illumination().lights(), [](const std::string& direction) {
    return fmt::format("max(dot(s.n, {}), 0.0)", direction);
  });
}

}  // namespace

SignalCode sum_over_lights(LayerScope& scope,
                           const google::protobuf::RepeatedPtrField<std::string>& names,
                           const std::function<std::string(const std::string& direction)>& term) {
  ShaderBuilder& shader = scope.shader;
  std::vector<LightName> lights;
  for (const std::string& name : names) lights.push_back({name});
  for (int i = 0; names.empty() && i < shader.context.stage.scene.lights_size(); ++i) {
    lights.push_back({.index = i});
  }
  // A scene without lights has the default key.
  if (lights.empty()) lights.emplace_back();

  const std::string sum = shader.let("vec3", "vec3(0)");
  for (const LightName& name : lights) {
    const Light light = find_light(shader, name);
    std::string value =
        term(light.is_same_as(scope.own_light) ? scope.light() : direction_to(shader, light));
    if (const std::string shadow = shadow_of(shader, light); !shadow.empty()) {
      value +=
          fmt::format(" * (1.0 - {} * {})", shadow, scope.value(pb::Layer::kShadowFieldNumber));
    }
    shader.line("{} += {} * {};", sum, color_of(shader, light), value);
  }
  return {sum, true};
}

extern const SignalKind illumination_signal{.compile = compile_illumination};

}  // namespace chiaro::shading
