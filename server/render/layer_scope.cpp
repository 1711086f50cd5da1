#include "server/render/layer_scope.h"

#include "proto/schema/check.h"

namespace chiaro {

LayerScope::LayerScope(ShaderBuilder& builder, const pb::Layer& source)
    : shader(builder),
      layer(source),
      light_(scene::light_in_role(builder.planner.stage, builder.target.object, source.light())) {
  for (const pb::Driver& driver : layer.drivers()) {
    const Route route = driver_route(layer, driver.target());
    drivers_[{&parent_of(layer, route), route.field()->number()}].push_back(
        {&driver, route.component});
  }
}

bool LayerScope::is_driven(const Message& message, int field) const {
  return drivers_.contains({&message, field});
}

bool LayerScope::uses(const Message& message, int field) const {
  return is_set(message, field_of(message, field)) || is_driven(message, field);
}

std::vector<double> LayerScope::numbers(const pb::Value& value, size_t size) const {
  if (value.has_color()) {
    const Rgba color =
        channels_of(value.color(), shader.is_linear() ? ColorSpace::linear : ColorSpace::srgb);
    return {color.begin(), color.end()};
  }
  std::vector<double> result(value.numbers().begin(), value.numbers().end());
  // A track on a driver's end may bring any type.
  result.resize(size, result.empty() ? 0 : result[0]);
  return result;
}

std::vector<double> LayerScope::stated(const Message& message, int number,
                                       const std::vector<double>& usual) const {
  const Field field = field_of(message, number);
  if (!usual.empty() && !is_set(message, field)) return usual;
  const pb::Value stored = leaf_value(message, field).value_or(pb::Value());
  return numbers(stored, std::max(stored.numbers_size(), 1));
}

std::string LayerScope::value(const Message& message, int number,
                              const std::vector<double>& usual) {
  const Place place{&message, number};
  if (const auto known = values_.find(place); known != values_.end()) return known->second;
  const Field field = field_of(message, number);
  const std::vector<double> base = stated(message, number, usual);
  // A driver whose signal needs this very value gets it undriven.
  values_[place] = is_set(message, field) ? shader.uniform(base) : literal(base);
  const auto drivers = drivers_.find(place);
  if (drivers == drivers_.end()) return values_[place];

  std::string variable = shader.let(type_for(base.size()), values_[place]);
  for (const BoundDriver& driver : drivers->second) drive(variable, base.size(), field, driver);
  const pb::Param& param = param_of(field);
  if (kind_of(field) == FieldKind::color) {
    shader.line("{0} = clamp({0}, vec4(0), vec4(1e4, 1e4, 1e4, 1));", variable);
  } else if (param.has_min()) {
    shader.line("{0} = clamp({0}, {1}, {2});", variable, literal({param.min()}),
                literal({param.max()}));
  }
  return values_[place] = variable;
}

void LayerScope::drive(const std::string& variable, size_t size, Field field,
                       const BoundDriver& bound) {
  const pb::Driver& driver = *bound.driver;
  const bool is_color = kind_of(field) == FieldKind::color && bound.component == whole;
  if (bound.component != whole) size = 1;
  const SignalCode input = signal(driver.signal());
  const std::string from = value(driver, pb::Driver::kFromFieldNumber);
  constexpr std::array curves{"", "ease", "circular"};
  const std::string amount = shader.let(
      "vec3", fmt::format("{0}(share(vec3({1}), {2}.x, {2}.y))", curves.at(driver.curve()),
                          is_color ? input.code : input.as_float(), from));
  const auto end = [&](int index) {
    std::vector<double> parts = numbers(driver.to(index), size);
    parts.resize(size);
    return shader.uniform(parts);
  };
  const std::string first = end(0);
  const std::string last = end(1);
  constexpr std::array operators{"=", "+=", "*="};
  shader.line("{}{} {} mix({}, {}, {});", variable,
              bound.component == whole ? "" : fmt::format("[{}]", bound.component),
              operators.at(driver.mode()), first, last,
              is_color ? fmt::format("vec4({0}, luma({0}))", amount) : amount + ".x");
}

double LayerScope::upper_bound(const Message& message, int field) const {
  double bound = leaf_value(message, field_of(message, field))->numbers(0);
  const auto drivers = drivers_.find({&message, field});
  if (drivers == drivers_.end()) return bound;
  for (const auto& [driver, component] : drivers->second) {
    const double most =
        std::max(std::abs(numbers(driver->to(0), 1)[0]), std::abs(numbers(driver->to(1), 1)[0]));
    if (driver->mode() == pb::Driver::MODE_REPLACE) bound = most;
    if (driver->mode() == pb::Driver::MODE_ADD) bound += most;
    if (driver->mode() == pb::Driver::MODE_MULTIPLY) bound *= most;
  }
  return bound;
}

template <typename Painted>
std::string LayerScope::color_of(const Painted& message, const std::vector<double>& usual) {
  constexpr int own = Painted::kColorFieldNumber;
  constexpr int base = Painted::kBaseColorFieldNumber;
  // What is the same at every pixel is multiplied here.
  const bool folds_base = message.has_base_color() && !shader.target.has_base_color &&
                          !is_driven(message, base) && !is_driven(message, own);
  std::string color;
  if (folds_base) {
    std::vector<double> product = stated(message, own, usual);
    const std::vector<double> factor =
        stated(shader.target.style, pb::Style::kBaseColorFieldNumber, {});
    for (size_t i = 0; i < 3; ++i) product[i] *= std::lerp(1.0, factor[i], message.base_color());
    color = shader.uniform(product);
  } else {
    color = value(message, own, usual);
  }
  const auto multiply = [&](int amount, const std::string& factor) {
    color = shader.let("vec4", fmt::format("{} * vec4(mix(vec3(1), {}, {}), 1)", color, factor,
                                           value(message, amount)));
  };
  if (message.has_image()) {
    const std::string image = texture(message.image());
    color = shader.let(
        "vec4", fmt::format("{} * vec4({}, {}.a)", color, shader.from_srgb(image + ".rgb"), image));
  }
  if (uses(message, base) && !folds_base) multiply(base, base_color());
  if (uses(message, Painted::kVertexColorFieldNumber)) {
    shader.stored |= stored_vertex_colors;
    multiply(Painted::kVertexColorFieldNumber,
             shader.from_linear("texelFetch(vertex_color_buffer, s.pixel, 0).rgb"));
  }
  return color;
}

std::string LayerScope::paint(const pb::Control& control) { return color_of(control, {}); }

std::string LayerScope::layer_paint() {
  const double plain = layer.has_lines() ? 0 : 1;
  std::string color = color_of(layer, {plain, plain, plain, 1});
  if (!uses(pb::Layer::kTintFieldNumber)) return color;
  const std::string tint = light_color(light_);
  return shader.let("vec4", fmt::format("{} * vec4(mix(vec3(1), {}, {}), 1)", color, tint,
                                        value(pb::Layer::kTintFieldNumber)));
}

}  // namespace chiaro
