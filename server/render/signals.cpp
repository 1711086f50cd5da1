// The GLSL for each signal, and the passes and stored values that it asks for.
#include "proto/base/error.h"
#include "server/render/layer_scope.h"
#include "server/scene/transform.h"

namespace chiaro {
namespace {

using Signal = pb::Signal;

// As shaders/lib/filter.glsl has them. The upper bound keeps one pass's time within reason.
constexpr double least_sigma = 0.5;
constexpr double greatest_sigma = 128;

float sigma_for(LayerScope& scope, double scale_px) {
  const double sigma = scale_px * scope.shader.planner.px();
  if (sigma > greatest_sigma) {
    scope.shader.planner.warnings.insert(fmt::format(
        "a scale of {} px is drawn as {} pixels at this size", scale_px, greatest_sigma));
  }
  return static_cast<float>(std::clamp(sigma, least_sigma, greatest_sigma));
}

int filter_reach(float sigma) { return static_cast<int>(sigma * 3) + 2; }

std::vector<scene::PlacedLight> summed_lights(
    const ShaderBuilder& shader, const google::protobuf::RepeatedPtrField<std::string>& names) {
  const scene::Stage& stage = shader.planner.stage;
  std::vector<scene::PlacedLight> lights;
  for (const std::string& name : names) {
    lights.push_back(scene::light_in_role(stage, shader.target.object, name));
  }
  if (!names.empty()) return lights;
  for (int i = 0; i < stage.scene.lights_size(); ++i)
    lights.push_back(scene::place_light(stage, i));
  if (lights.empty()) lights.push_back(scene::place_light(stage, -1));
  return lights;
}

SignalCode summed(LayerScope& scope, const Signal& signal) {
  ShaderBuilder& shader = scope.shader;
  const bool shiny = signal.has_highlights();
  const std::string shininess =
      shiny ? scope.value(signal.highlights(), Signal::Highlights::kShininessFieldNumber) : "";
  const std::string sum = shader.let("vec3", "vec3(0)");
  for (const scene::PlacedLight& light : summed_lights(
           shader, shiny ? signal.highlights().lights() : signal.illumination().lights())) {
    const bool is_own =
        light.index == scope.own_light().index && light.kind == scope.own_light().kind;
    const std::string l = is_own ? scope.light() : scope.light_vector(light);
    std::string term = shiny ? fmt::format("power(specular_term(s, {}), {})", l, shininess)
                             : fmt::format("max(dot(s.n, {}), 0.0)", l);
    if (const std::string shadow = scope.shadow_of(light); !shadow.empty()) {
      term += fmt::format(" * (1.0 - {} * {})", shadow, scope.value(pb::Layer::kShadowFieldNumber));
    }
    shader.line("{} += {} * {};", sum, scope.light_color(light), term);
  }
  return {sum, true};
}

// A coordinate, as it is or across some bounds.
std::string coordinate(ShaderBuilder& shader, Signal::Space space, int axis,
                       Signal::Bounds bounds) {
  constexpr std::array positions{"world_position(s)", "rest_position(s)", "s.position"};
  constexpr std::array rows{"row_world_bounds", "row_rest_bounds", "row_camera_bounds"};
  if (space == Signal::SPACE_OBJECT) shader.stored |= stored_rest;
  std::string value = fmt::format("{}[{}]", positions.at(space), axis);
  if (bounds == Signal::BOUNDS_NONE) return value;
  if (bounds == Signal::BOUNDS_OBJECT || space == Signal::SPACE_OBJECT) {
    return fmt::format("share({0}, part_row(s.part, {1})[{2}], part_row(s.part, {1} + 1)[{2}])",
                       value, rows.at(space), axis);
  }
  geometry::Box box = shader.planner.stage.bounds;
  if (space == Signal::SPACE_CAMERA) {
    box = {};
    for (const scene::Part& part : shader.planner.stage.parts)
      box.add(part.bounds_in(shader.target.camera.view));
    box.max.z = std::min(box.max.z, 0.0);
  }
  const std::string ends = shader.uniform({box.min[axis], box.max[axis]});
  return fmt::format("share({0}, {1}.x, {1}.y)", value, ends);
}

std::string wave(LayerScope& scope, const Signal::Wave& wave) {
  const bool along_uv = wave.along() <= Signal::Wave::ALONG_V;
  scope.shader.stored |= along_uv ? stored_uvs : stored_rest;
  const std::string place =
      along_uv ? fmt::format("uv_of(s)[{}]", static_cast<int>(wave.along()))
               : fmt::format("{}_position(s)[{}]", wave.relative() ? "relative" : "rest",
                             wave.along() - Signal::Wave::ALONG_X);
  const std::string frequency = scope.value(wave, Signal::Wave::kFrequencyFieldNumber);
  return fmt::format("wave({}, {}, {})", place, frequency,
                     scope.value(wave, Signal::Wave::kPhaseFieldNumber));
}

SignalCode attribute(ShaderBuilder& shader, const std::string& name) {
  if (name == "color") {
    shader.stored |= stored_vertex_colors;
    return {shader.from_linear("texelFetch(vertex_color_buffer, s.pixel, 0).rgb"), true};
  }
  auto place = std::ranges::find(shader.attributes, name);
  if (place == shader.attributes.end()) {
    if (shader.attributes.size() == 4) reject("a style can read at most 4 named attributes");
    place = shader.attributes.insert(place, name);
  }
  shader.stored |= stored_attributes;
  return {fmt::format("texelFetch(attribute_buffer, s.pixel, 0)[{}]",
                      place - shader.attributes.begin())};
}

SignalCode relief(LayerScope& scope, const pb::Relief& relief) {
  ShaderBuilder& shader = scope.shader;
  const float near = sigma_for(scope, relief.scale());
  Feature feature{.kind = Feature::Kind::relief, .settings = {near, near, 0, 1}};
  if (relief.has_focus()) {
    const auto range = vector_value(relief.focus(), pb::Relief::Focus::kRangeFieldNumber);
    feature.settings = {near, sigma_for(scope, relief.focus().scale()), range[0], range[1]};
    if (!relief.focus().point().empty()) {
      feature.focus =
          shader.target.camera.view * glm::dvec4(geometry::to_vec3(relief.focus().point()), 1);
    }
  }
  feature.reach = filter_reach(std::max(feature.settings.x, feature.settings.y));
  shader.stored |= stored_curvatures;
  shader.include("relief");
  const bool is_default = !relief.has_scale() && !relief.has_focus();
  const std::string field = shader.feature(feature, is_default ? "relief" : "");
  const std::string gain = scope.value(relief, pb::Relief::kGainFieldNumber);
  const std::string emphasis = scope.value(relief, pb::Relief::kEmphasisFieldNumber);
  const std::string descriptor =
      fmt::format("relief_descriptor({}, s, {}, {})", field, gain, emphasis);
  if (relief.has_image()) {
    return {fmt::format("unpremultiplied(read_table({}, {} * 0.5 + 0.5)).rgb",
                        scope.table_sampler(relief.image()), descriptor),
            true};
  }
  return {fmt::format("relief_{}({})",
                      choice_name(pb::Relief::Map_descriptor()->FindValueByNumber(relief.map())),
                      descriptor)};
}

std::string exaggerated(LayerScope& scope, const Signal::Exaggerated& source) {
  scope.shader.stored |= stored_smoothed;
  scope.shader.include("relief");
  const std::string control =
      source.has_relief() ? relief(scope, source.relief()).as_float() : "1.0";
  const std::string light = scope.light();
  const std::string sharpness = scope.value(source, Signal::Exaggerated::kSharpnessFieldNumber);
  return fmt::format("exaggerated(s, {}, {}, {}, abs({}))", light, sharpness,
                     scope.value(source, Signal::Exaggerated::kSpreadFieldNumber), control);
}

std::string edge(LayerScope& scope, const Signal::Edge& edge) {
  const std::string field =
      scope.shader.feature(scope.edge_feature(edge.breaks(), edge.thickness()));
  return fmt::format("edge_signal({}, s, {})", field,
                     scope.value(edge, Signal::Edge::kThicknessFieldNumber));
}

std::string occlusion(ShaderBuilder& shader, const Signal::Occlusion& source) {
  const double radius = source.radius() * shader.planner.plan.height;
  const Feature feature{.kind = Feature::Kind::occlusion,
                        .settings = {radius, 0, 0, 0},
                        .reach = static_cast<int>(radius) + 5};
  return fmt::format("texelFetch({}, s.pixel, 0).x",
                     shader.feature(feature, source.has_radius() ? "" : "occlusion"));
}

SignalCode unlit_signal(LayerScope& scope, const Signal& signal) {
  ShaderBuilder& shader = scope.shader;
  switch (signal.kind_case()) {
    case Signal::KIND_NOT_SET:
    case Signal::kDiffuse: return {fmt::format("dot(s.n, {})", scope.light())};
    case Signal::kSpecular: return {fmt::format("specular_term(s, {})", scope.light())};
    case Signal::kIllumination:
    case Signal::kHighlights: return summed(scope, signal);
    case Signal::kFacing: return {"dot(s.n, s.v)"};
    case Signal::kViewAngle: return {"degrees(angle_of(dot(s.n, s.v)))"};
    case Signal::kFresnel:
      return {fmt::format("fresnel(s, {})",
                          scope.value(signal.fresnel(), Signal::Fresnel::kReflectanceFieldNumber))};
    case Signal::kDepth:
      if (signal.depth().bounds() == Signal::BOUNDS_NONE) return {"s.depth"};
      return {"1.0 - " + coordinate(shader, Signal::SPACE_CAMERA, 2, signal.depth().bounds())};
    case Signal::kPosition:
      return {coordinate(shader, signal.position().space(), signal.position().axis(),
                         signal.position().bounds())};
    case Signal::kOrientation:
      return {
          fmt::format("orientation(s, {})",
                      scope.value(signal.orientation(), Signal::Orientation::kAxisFieldNumber))};
    case Signal::kShadow: {
      const std::string shadow = scope.shadow_of(scope.own_light());
      return {shadow.empty() ? "0.0" : shadow};
    }
    case Signal::kOcclusion: return {occlusion(shader, signal.occlusion())};
    case Signal::kImage: return {scope.texture(signal.image()) + ".rgb", true};
    case Signal::kAttribute: return attribute(shader, signal.attribute().name());
    case Signal::kWave: return {wave(scope, signal.wave())};
    case Signal::kCurvature:
      return {scope.curvature(signal.curvature(), Signal::Curvature::kScaleFieldNumber)};
    case Signal::kEdge: return {edge(scope, signal.edge())};
    case Signal::kRelief: return relief(scope, signal.relief());
    case Signal::kExaggerated: return {exaggerated(scope, signal.exaggerated())};
    case Signal::kNormal: return {"s.n", true};
    case Signal::kBaseColor: return {scope.base_color(), true};
  }
  fail(Code::internal, "a signal has no shader code");
}

}  // namespace

SignalCode LayerScope::signal(const Signal& signal, bool lit) {
  shader.include("signals");
  SignalCode result = unlit_signal(*this, signal);
  const bool is_cosine =
      signal.has_diffuse() || signal.has_specular() || signal.kind_case() == Signal::KIND_NOT_SET;
  if (lit && (is_cosine || signal.has_exaggerated())) {
    result.code = shadowed(result.code, is_cosine ? -1 : 0);
  }
  result.code = shader.let(result.colored ? "vec3" : "float", result.code);
  return result;
}

std::string LayerScope::curvature(const Message& message, int scale_field) {
  shader.include("curvature");
  const Field field = field_of(message, scale_field);
  const float sigma = sigma_for(*this, leaf_value(message, field)->numbers(0));
  shader.stored |= stored_slopes;
  const Feature feature{.settings = {sigma, 0, 0, 0}, .reach = filter_reach(sigma)};
  return fmt::format("curvature_at({}, s.pixel)",
                     shader.feature(feature, is_set(message, field) ? "" : "curvature"));
}

Feature LayerScope::edge_feature(const pb::Breaks& breaks, double reach_px) {
  shader.include("edges");
  shader.stored |= stored_face_normals;
  return {
      .kind = Feature::Kind::edges,
      .settings = glm::bvec4(breaks.depth(), breaks.normal(), breaks.material(), breaks.object()),
      .crease_angle = static_cast<float>(glm::radians(breaks.crease_angle())),
      .reach = static_cast<int>(std::ceil(reach_px * shader.planner.px() + 0.5))};
}

std::string LayerScope::texture(const pb::Texture& texture) {
  constexpr std::array functions{"uv_image", "screen_image", "triplanar_image"};
  constexpr std::array<uint32_t, 3> needs{stored_uvs, 0, stored_rest};
  shader.include("images");
  shader.stored |= needs.at(texture.mapping());
  const auto wrap = static_cast<Wrap>(texture.wrap());
  const std::string image = shader.sampler(
      "sampler2D",
      ImageUse{.image = shader.planner.image(texture.source()), .wrap_u = wrap, .wrap_v = wrap},
      fmt::format("{} {}", static_cast<int>(wrap), texture.source()));
  const std::string scale = value(texture, pb::Texture::kScaleFieldNumber);
  const std::string translate = value(texture, pb::Texture::kTranslateFieldNumber);
  const std::string rotate = value(texture, pb::Texture::kRotateFieldNumber);
  std::string color = shader.let(
      "vec4", fmt::format("unpremultiplied({}({}, Placement({}, {}, {}), s))",
                          functions.at(texture.mapping()), image, scale, translate, rotate));
  if (texture.channel() == pb::Texture::CHANNEL_ALL) return color;
  return fmt::format("vec4(vec3({}[{}]), 1)", color, texture.channel() - pb::Texture::CHANNEL_RED);
}

std::string LayerScope::table_sampler(const std::string& image) {
  shader.include("images");
  return shader.sampler("sampler2D", ImageUse{.image = shader.planner.image(image)});
}

std::string LayerScope::base_color() {
  return shader.once("base color", [&] {
    const StyleTarget& target = shader.target;
    if (!target.has_base_color) {
      const Rgba color = color_value(target.style, pb::Style::kBaseColorFieldNumber,
                                     shader.is_linear() ? ColorSpace::linear : ColorSpace::srgb);
      return shader.uniform({color[0], color[1], color[2]});
    }
    if (target.textured) shader.stored |= stored_texture;
    const std::string map = target.textured ? " * texelFetch(texture_buffer, s.pixel, 0).rgb" : "";
    return shader.let("vec3", shader.from_linear("part_row(s.part, row_base_color).rgb" + map));
  });
}

std::string LayerScope::material_alpha() {
  if (!shader.target.blended) return "1.0";
  if (!shader.target.textured) return "saturate(part_row(s.part, row_base_color).a)";
  shader.stored |= stored_texture;
  return "saturate(part_row(s.part, row_base_color).a * texelFetch(texture_buffer, s.pixel, 0).a)";
}

}  // namespace chiaro
