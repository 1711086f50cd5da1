#include "server/shading/layer_scope.h"

#include "proto/schema/check.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

std::vector<double> numbers_in(const pb::Value& value, size_t size, ColorSpace space) {
  if (value.has_color()) {
    const Rgba color = channels_of(value.color(), space);
    return {color.begin(), color.end()};
  }
  std::vector<double> result(value.numbers().begin(), value.numbers().end());
  // A track on a driver's end may bring any type.
  result.resize(size, result.empty() ? 0 : result[0]);
  return result;
}

glm::dvec4 first_four(std::vector<double> numbers) {
  numbers.resize(4);
  return {numbers[0], numbers[1], numbers[2], numbers[3]};
}

}  // namespace

std::vector<double> stated_numbers(const Message& message, int number, ColorSpace space,
                                   const std::vector<double>& usual) {
  const Field field = field_of(message, number);
  if (!usual.empty() && !is_set(message, field)) return usual;
  const pb::Value stored = leaf_value(message, field).value_or(pb::Value());
  return numbers_in(stored, std::max(stored.numbers_size(), 1), space);
}

LayerScope::LayerScope(ShaderBuilder& builder, const pb::Layer& source)
    : shader(builder), layer(source), own_light(find_light(builder, {source.light()})) {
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

std::string LayerScope::value(const Message& message, int number,
                              const std::vector<double>& usual) {
  const Place place{&message, number};
  if (const auto known = values_.find(place); known != values_.end()) return known->second;
  const Field field = field_of(message, number);
  const ColorSpace space = shader.blend_space();
  const std::vector<double> unset = stated_numbers(message, number, space, usual);
  const int size = static_cast<int>(unset.size());
  const auto live_numbers = [at = shader.ref(message), number, space](const LiveStyle& live) {
    return first_four(stated_numbers(live[at], number, space));
  };
  // A driver whose signal needs this very value gets it undriven.
  values_[place] =
      is_set(message, field) ? shader.uniform_numbers(size, live_numbers) : literal(unset);
  const auto drivers = drivers_.find(place);
  if (drivers == drivers_.end()) return values_[place];

  std::string variable = shader.let(type_for(size), values_[place]);
  for (const BoundDriver& driver : drivers->second) drive(variable, size, field, driver);
  const pb::Param& param = param_of(field);
  if (kind_of(field) == FieldKind::color) {
    shader.line("{0} = clamp({0}, vec4(0), vec4(1e4, 1e4, 1e4, 1));", variable);
  } else if (param.has_min()) {
    shader.line("{0} = clamp({0}, {1}, {2});", variable, literal({param.min()}),
                literal({param.max()}));
  }
  return values_[place] = variable;
}

void LayerScope::drive(const std::string& variable, int size, Field field,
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
  const auto end = [&, at = shader.ref(driver), space = shader.blend_space()](int index) {
    return shader.uniform_numbers(size, [at, space, size, index](const LiveStyle& live) {
      return first_four(numbers_in(live[at].to(index), size, space));
    });
  };
  const std::string first = end(0);
  const std::string last = end(1);
  constexpr std::array operators{"=", "+=", "*="};
  shader.line("{}{} {} mix({}, {}, {});", variable,
              bound.component == whole ? "" : fmt::format("[{}]", bound.component),
              operators.at(driver.mode()), first, last,
              is_color ? fmt::format("vec4({0}, luma({0}))", amount) : amount + ".x");
}

std::function<double(const LiveStyle&)> LayerScope::upper_bound(const Message& message,
                                                                int number) const {
  std::vector<Ref<pb::Driver>> drivers;
  if (const auto found = drivers_.find({&message, number}); found != drivers_.end()) {
    for (const BoundDriver& bound : found->second) drivers.push_back(shader.ref(*bound.driver));
  }
  return [drivers, at = shader.ref(message), field = field_of(message, number),
          space = shader.blend_space()](const LiveStyle& live) {
    double bound = live[at].GetReflection()->GetDouble(live[at], field);
    for (const Ref<pb::Driver>& ref : drivers) {
      const pb::Driver& driver = live[ref];
      const double most = std::max(std::abs(numbers_in(driver.to(0), 1, space)[0]),
                                   std::abs(numbers_in(driver.to(1), 1, space)[0]));
      if (driver.mode() == pb::Driver::MODE_REPLACE) bound = most;
      if (driver.mode() == pb::Driver::MODE_ADD) bound += most;
      if (driver.mode() == pb::Driver::MODE_MULTIPLY) bound *= most;
    }
    return bound;
  };
}

SignalCode LayerScope::signal(const pb::Signal& signal, bool lit) {
  const SignalKind& kind = signal_kind(signal);
  SignalCode result = kind.compile(*this, signal);
  if (lit && kind.darkest) result.code = shadowed(result.code, *kind.darkest);
  result.code = shader.let(result.colored ? "vec3" : "float", result.code);
  return result;
}

std::string LayerScope::painted_offset() {
  std::string offset = value(pb::Layer::kOffsetFieldNumber);
  const auto& layers = shader.style.layers();
  const auto index =
      std::ranges::find(layers, &layer, [](const auto& one) { return &one; }) - layers.begin();
  if ((shader.variant.painted_layers >> index & 1) == 0) return offset;
  shader.include("lib/painted");
  shader.reads(frame::channel::triangles);
  const std::string table = shader.sampler("usamplerBuffer", [name = layer.name()](Binder& binder) {
    return binder.resources.paint_table(name);
  });
  return shader.let("float", fmt::format("{} + painted_offset({}, s)", offset, table));
}

std::string LayerScope::light() {
  constexpr int turn = pb::Layer::kTurnFieldNumber;
  if (!uses(turn)) return direction_to(shader, own_light);
  if (turned_light_.empty()) {
    turned_light_ = is_driven(layer, turn)
                        ? turned_direction(shader, own_light, [&] { return value(turn); })
                        : turned_direction(shader, own_light, layer);
  }
  return turned_light_;
}

std::string LayerScope::shadow() {
  const std::string amount = shadow_of(shader, own_light);
  return amount.empty() ? amount
                        : fmt::format("({} * {})", amount, value(pb::Layer::kShadowFieldNumber));
}

std::string LayerScope::shadowed(const std::string& term, double darkest) {
  const std::string amount = shadow();
  return amount.empty() ? term : fmt::format("mix({}, {}, {})", term, literal({darkest}), amount);
}

}  // namespace chiaro::shading
