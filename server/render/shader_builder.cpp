#include "server/render/shader_builder.h"

#include <fmt/format.h>

#include "proto/base/error.h"

namespace chiaro {
namespace {

// What every OpenGL 4.5 desktop driver offers, and a bound on the time that a compile can take.
constexpr size_t max_values = 1024;
constexpr size_t max_textures = 32 - first_free_unit;
constexpr int max_variables = 4000;
// Each takes a whole picture's memory, and line bits must fit a float.
constexpr size_t max_features = 24;

[[noreturn]] void too_many(std::string_view what, size_t limit) {
  fail(Code::exhausted, "it needs more than the limit of {} {}", limit, what);
}

}  // namespace

std::string type_for(size_t components) {
  return components == 1 ? "float" : fmt::format("vec{}", components);
}

std::string literal(const std::vector<double>& numbers) {
  return fmt::format("{}({:.9e})", type_for(numbers.size()), fmt::join(numbers, ", "));
}

ShaderBuilder::ShaderBuilder(Planner& frame, ViewPlan& view, const StyleTarget& parts)
    : planner(frame), target(parts), view_(view) {
  uniform(static_cast<double>(target.group));
}

std::string ShaderBuilder::from_srgb(const std::string& color) const {
  return is_linear() ? "to_linear(" + color + ")" : color;
}

std::string ShaderBuilder::from_linear(const std::string& color) const {
  return is_linear() ? color : "to_srgb(" + color + ")";
}

std::string ShaderBuilder::uniform(const std::vector<double>& numbers) {
  if (used_components_ + numbers.size() > 4) {
    if (group.values.size() == max_values) too_many("values", max_values * 4);
    group.values.emplace_back(0);
    used_components_ = 0;
  }
  std::string name = fmt::format("VALUE({}).", group.values.size() - 1);
  for (const double number : numbers) {
    name += "xyzw"[used_components_];
    group.values.back()[static_cast<int>(used_components_++)] = static_cast<float>(number);
  }
  return name;
}

std::string ShaderBuilder::sampler(std::string_view type, TextureUse use,
                                   const std::string& identity) {
  if (const auto known = samplers_.find(identity); known != samplers_.end()) return known->second;
  if (group.textures.size() == max_textures) too_many("images and passes", max_textures);
  const size_t unit = first_free_unit + group.textures.size();
  group.textures.push_back(std::move(use));
  declarations_ += fmt::format("layout(binding = {0}) uniform {1} unit{0};\n", unit, type);
  std::string name = fmt::format("unit{}", unit);
  if (!identity.empty()) samplers_[identity] = name;
  return name;
}

std::string ShaderBuilder::feature(Feature feature, const std::string& identity) {
  const bool is_edges = feature.kind == Feature::Kind::edges;
  // One edge field serves every thickness, if it is flooded as far as the greatest.
  auto same = std::ranges::find_if(view_.features, [&](Feature known) {
    if (is_edges) known.reach = feature.reach;
    return known == feature;
  });
  if (same == view_.features.end()) {
    if (view_.features.size() == max_features)
      too_many("different passes in a scene", max_features);
    same = view_.features.insert(same, feature);
  }
  same->reach = std::max(same->reach, feature.reach);
  return sampler(is_edges ? "usampler2D" : "sampler2D",
                 FeatureUse{static_cast<size_t>(same - view_.features.begin())}, identity);
}

std::string ShaderBuilder::line_field(Feature edges) {
  const auto same = std::ranges::find_if(view_.features, [&](const Feature& known) {
    return known.owner_bit != 0 && known.settings == edges.settings &&
           known.crease_angle == edges.crease_angle;
  });
  edges.owner_bit = 1 << (same - view_.features.begin());
  line_bits |= edges.owner_bit;
  group.overhang = std::max(group.overhang, edges.reach);
  return feature(edges);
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
  std::string result;
  for (const std::string& name : includes_) result += "#include \"lib/" + name + ".glsl\"\n";
  result += fmt::format("#define VALUE_COUNT {}\n", group.values.size());
  result += "#include \"lib/values.glsl\"\n#define group int(VALUE(0).x)\n";
  return result + declarations_ + finished_;
}

}  // namespace chiaro
