#include "server/shading/shader_builder.h"

#include <fmt/format.h>

#include "proto/base/error.h"

namespace chiaro::shading {
namespace {

// What every OpenGL 4.5 desktop driver offers, and a bound on the time that a compile can take.
constexpr size_t max_value_rows = 1024;
constexpr size_t max_textures = frame::texture_unit::end - frame::texture_unit::first_free;
constexpr int max_variables = 4000;
constexpr size_t max_attributes = 4;

[[noreturn]] void too_many(std::string_view what, size_t limit) {
  fail(Code::exhausted, "it needs more than the limit of {} {}", limit, what);
}

template <typename Item>
size_t index_after_adding(std::vector<Item>& items, const Item& item) {
  auto place = std::ranges::find(items, item);
  if (place == items.end()) place = items.insert(place, item);
  return place - items.begin();
}

}  // namespace

std::string type_for(size_t components) {
  return components == 1 ? "float" : fmt::format("vec{}", components);
}

std::string literal(const std::vector<double>& numbers) {
  return fmt::format("{}({:.9e})", type_for(numbers.size()), fmt::join(numbers, ", "));
}

ShaderBuilder::ShaderBuilder(const Structure& structure, const CompileContext& given,
                             CompiledStyle& result)
    : style(structure.style()),
      context(given),
      variant(given.variant),
      structure_(structure),
      result_(result),
      // The first two components say which styles the batch has.
      shared_{"VALUE", result.shared_rows = 1, 2},
      own_{"STYLE", result.style_rows} {}

ColorSpace ShaderBuilder::blend_space() const {
  return style.blend_space() == pb::Style::BLEND_SPACE_LINEAR ? ColorSpace::linear
                                                              : ColorSpace::srgb;
}

std::string ShaderBuilder::from_srgb(const std::string& color) const {
  return blend_space() == ColorSpace::linear ? "to_linear(" + color + ")" : color;
}

std::string ShaderBuilder::from_linear(const std::string& color) const {
  return blend_space() == ColorSpace::linear ? color : "to_srgb(" + color + ")";
}

std::string ShaderBuilder::next_components(Rows& rows, int count) {
  if (rows.used + count > 4) {
    if (shared_.count + own_.count == max_value_rows) too_many("values", max_value_rows * 4);
    ++rows.count;
    rows.used = 0;
  }
  rows.used += count;
  return fmt::format("{}({}).{}", rows.macro, rows.count - 1,
                     std::string_view("xyzw").substr(rows.used - count, count));
}

std::string ShaderBuilder::uniform_numbers(int count,
                                           std::function<glm::dvec4(const LiveStyle&)> get) {
  return place_value(result_.constant_bindings, count, std::move(get));
}

std::string ShaderBuilder::sampler(std::string_view type, std::function<TextureUse(Binder&)> get,
                                   const std::string& identity) {
  if (const auto known = samplers_.find(identity); known != samplers_.end()) return known->second;
  if (result_.textures.size() == max_textures) too_many("images and passes", max_textures);
  const size_t unit = frame::texture_unit::first_free + result_.textures.size();
  result_.textures.push_back({path, std::move(get)});
  declarations_ += fmt::format("layout(binding = {0}) uniform {1} unit{0};\n", unit, type);
  std::string name = fmt::format("unit{}", unit);
  if (!identity.empty()) samplers_[identity] = name;
  return name;
}

size_t ShaderBuilder::attribute_slot(const std::string& name) {
  const size_t slot = index_after_adding(result_.attributes, name);
  if (slot == max_attributes) {
    reject("a style can read at most {} named attributes", max_attributes);
  }
  return slot;
}

size_t ShaderBuilder::light_slot(const LightName& name) {
  return index_after_adding(result_.lights, name);
}

std::string ShaderBuilder::let(std::string_view type, const std::string& expression) {
  if (variables_ == max_variables) too_many("steps in one shader", max_variables);
  std::string name = fmt::format("t{}", variables_++);
  line("{} {} = {};", type, name, expression);
  return name;
}

std::string ShaderBuilder::once(const std::string& key, const std::function<std::string()>& make) {
  if (!functions_.back().known.contains(key)) {
    std::string made = make();
    functions_.back().known[key] = std::move(made);
  }
  return functions_.back().known[key];
}

void ShaderBuilder::begin_function(const std::string& signature) {
  functions_.push_back({.code = signature + " {\n"});
}

void ShaderBuilder::end_function() {
  finished_ += functions_.back().code + "}\n";
  functions_.pop_back();
}

std::string ShaderBuilder::text() const {
  std::string result =
      fmt::format("#define SHARED_ROWS {}\n#define STYLE_ROWS {}\n#define VALUE_COUNT {}\n",
                  shared_.count, own_.count, shared_.count + own_.count) +
      frame::include_line("lib/batch.glsl");
  for (const std::string& name : includes_) result += frame::include_line(name + ".glsl");
  return result + declarations_ + finished_;
}

}  // namespace chiaro::shading
