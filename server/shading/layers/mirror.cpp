// The scene as reflected in the plane of a flat part.
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

std::string compile_mirror(LayerScope& scope) {
  ShaderBuilder& shader = scope.shader;
  // A mirror seen in a mirror shows only its other layers.
  if (!shader.variant.has_reflection) return shader.let("LayerColor", "layer_color(vec4(0))");
  shader.include("layers/mirror");
  const pb::Mirror& mirror = scope.layer.mirror();
  constexpr int shift = pb::Mirror::kShiftFieldNumber;
  const auto reflection = [most = param_of(field_of(mirror, shift)).max()](Binder& binder) {
    binder.result.reach =
        std::max(binder.result.reach, static_cast<int>(most * binder.canvas.px()) + 1);
    return ReflectionUse();
  };
  const std::string picture = shader.sampler("sampler2D", reflection, "mirror");
  const std::string color = shader.let(
      "vec4", fmt::format("reflection_at({}, s, {})", picture, scope.value(mirror, shift)));
  return shader.let("LayerColor", fmt::format("LayerColor({}, {}.aaa)",
                                              shader.from_linear(color + ".rgb"), color));
}

}  // namespace

extern const LayerKind mirror_layer{.compile = compile_mirror, .reflects = true};

}  // namespace chiaro::shading
