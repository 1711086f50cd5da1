// Shading read from the image of a painted ball, in light space (Todo 2013) or as a matcap.
#include "server/shading/colors.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

std::string compile_lit_sphere(LayerScope& scope) {
  const pb::LitSphere& ball = scope.layer.lit_sphere();
  ShaderBuilder& shader = scope.shader;
  shader.include("layers/lit_sphere");
  const bool in_view = ball.space() == pb::LitSphere::SPACE_VIEW;
  const std::array parts{scope.value(ball, pb::LitSphere::kTranslateFieldNumber),
                         scope.value(ball, pb::LitSphere::kRotateFieldNumber),
                         scope.value(ball, pb::LitSphere::kScaleFieldNumber),
                         scope.painted_offset(), scope.shadow()};
  const std::string highlight =
      fmt::format("Highlight({}, {}, {}, {}, {}, {})", parts[0], parts[1], parts[2], parts[3],
                  parts[4].empty() ? "0.0" : parts[4], ball.matcap() && !in_view);
  const std::string look = lookup_image(shader, ball.image()) + ", " + highlight;
  std::string point = "s.n.xy";
  std::string color = fmt::format("read_ball({}, s.n.xy)", look);
  if (!in_view) {
    std::string normal = "s.n";
    std::string light = scope.light();
    const std::string diffusion = scope.value(ball, pb::LitSphere::kDiffusionFieldNumber);
    if (ball.model() == pb::LitSphere::MODEL_PHONG) {
      normal = fmt::format("direction_or(mix(reflect(-s.v, s.n), s.n, {}), s.n)", diffusion);
    } else if (ball.model() == pb::LitSphere::MODEL_BLINN) {
      light =
          fmt::format("direction_or(mix(blinn_light({0}, s.v), {0}, {1}), {0})", light, diffusion);
    }
    color = fmt::format("light_space_ball({}, {}, {}, s.v)", look, normal, light);
    point = fmt::format("ball_point({}, {}, s.v)", normal, light);
  }
  if (scope.term != nullptr) {
    const auto radius = [usual =
                             ball.matcap() && !in_view ? 0.25 : 0.5](const BatchContext& batch) {
      return std::clamp(std::get<PickRequest>(batch.output).threshold.value_or(usual), 0.01, 0.99);
    };
    scope.term->value =
        fmt::format("ball_excess({}, {}, {})", highlight, point, shader.uniform(radius));
    scope.term->steps = {"0.0"};
  }
  color = shader.let("vec4", "unpremultiplied(" + color + ")");
  return shader.let("LayerColor",
                    fmt::format("LayerColor({}, {}.aaa)", shader.from_srgb(color + ".rgb"), color));
}

bool is_lit_sphere_opaque(const pb::Layer& layer, scene::AssetLibrary& library) {
  return library.image(layer.lit_sphere().image())->opaque;
}

}  // namespace

extern const LayerKind lit_sphere_layer{.compile = compile_lit_sphere,
                                        .is_opaque = is_lit_sphere_opaque};

}  // namespace chiaro::shading
