// Collects the GLSL of one style, and the bindings of the values and textures that it reads.
//
// Every message that it is given belongs to the style's structure, whose numbers are all zero. A
// binding gets the live message. No user's text ever reaches the GLSL.
#pragma once

#include <fmt/core.h>

#include <glm/ext/vector_double1.hpp>
#include <map>
#include <set>

#include "proto/schema/color.h"
#include "server/shading/compiler.h"

namespace chiaro::shading {

// Defined only for a double and for vectors of doubles.
template <typename Numbers>
inline constexpr int components_in =
    std::enable_if_t<std::is_same_v<Numbers, double>, glm::dvec1>::length();
template <int Count>
inline constexpr int components_in<glm::vec<Count, double>> = Count;

class ShaderBuilder {
 public:
  ShaderBuilder(const Structure& structure, const CompileContext& given, CompiledStyle& result);

  const pb::Style& style;
  const CompileContext& context;
  const Variant& variant;
  // For errors: the path of the layer being compiled.
  std::string path;

  ColorSpace blend_space() const;
  // An expression in sRGB values or linear light, brought into the style's blend space.
  std::string from_srgb(const std::string& color) const;
  std::string from_linear(const std::string& color) const;

  template <typename Part>
  Ref<Part> ref(const Part& part) const {
    return structure_.ref(part);
  }

  // Each `uniform` returns a GLSL expression for what `get` returns: a double or a `glm::dvec`.
  // `get` takes a `const LiveStyle&`, a `const BatchContext&`, or a `Binder&` if it needs both.
  template <typename Get>
  std::string uniform(Get get) {
    if constexpr (std::is_invocable_v<Get, const LiveStyle&>) {
      return add_value(result_.constant_bindings, std::move(get));
    } else if constexpr (std::is_invocable_v<Get, const BatchContext&>) {
      return add_value(result_.shared_bindings, std::move(get));
    } else {
      return add_value(result_.frame_bindings, std::move(get));
    }
  }
  // Here `get` takes the live counterpart of `part`.
  template <typename Part, typename Get>
  std::string uniform(const Part& part, Get get) {
    return uniform([at = ref(part), get](const LiveStyle& live) { return get(live[at]); });
  }
  // For `count` numbers, of which `get` returns the first in a vec4.
  std::string uniform_numbers(int count, std::function<glm::dvec4(const LiveStyle&)> get);

  // Returns a sampler's name. Uses with the same non-empty `identity` share one.
  std::string sampler(std::string_view type, std::function<TextureUse(Binder&)> get,
                      const std::string& identity = {});
  // The sampler of a filter's result. `get` takes a `Binder&`, and returns the filter.
  template <typename Get>
  std::string filter(std::string_view type, Get get, const std::string& identity = {}) {
    return sampler(
        type, [get](Binder& binder) { return FilterUse{binder.filters.add(get(binder))}; },
        identity);
  }

  void reads(frame::Channels channels) { result_.channels |= channels; }
  // The attribute's component in the G-buffer.
  size_t attribute_slot(const std::string& name);
  // The light's index in `BatchContext::lights`.
  size_t light_slot(const LightName& name);

  // A file under shaders/, without its extension.
  void include(const std::string& name) { includes_.insert(name); }
  // Declares a variable and returns its name.
  std::string let(std::string_view type, const std::string& expression);
  template <typename... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    functions_.back().code += "  " + fmt::format(format, std::forward<Args>(args)...) + "\n";
  }
  // What `make` returned the first time that the current function asked for `key`.
  std::string once(const std::string& key, const std::function<std::string()>& make);

  // A function may be begun inside another; it then comes first in the text.
  void begin_function(const std::string& signature);
  void end_function();

  // Includes, declarations and the finished functions.
  std::string text() const;

 private:
  struct Function {
    std::string code;
    std::map<std::string, std::string> known;
  };

  // The rows of one of the macros of shaders/lib/batch.glsl.
  struct Rows {
    const char* macro;
    size_t& count;
    // Of the last row's components.
    int used = 4;
  };

  template <typename Source, typename Get>
  std::string add_value(std::vector<ValueBinding<Source>>& bindings, Get get) {
    using Numbers = std::decay_t<std::invoke_result_t<Get, Source&>>;
    constexpr int count = components_in<Numbers>;
    return place_value<Source>(bindings, count, [get](Source& source) {
      const glm::vec<count, double> given(get(source));
      glm::dvec4 numbers(0);
      for (int i = 0; i < count; ++i) numbers[i] = given[i];
      return numbers;
    });
  }
  template <typename Source>
  std::string place_value(std::vector<ValueBinding<Source>>& bindings, int count,
                          std::function<glm::dvec4(Source&)> get) {
    Rows& rows = std::is_same_v<Source, const BatchContext> ? shared_ : own_;
    std::string name = next_components(rows, count);
    bindings.push_back({rows.count - 1, rows.used - count, count, std::move(get)});
    return name;
  }
  std::string next_components(Rows& rows, int count);

  const Structure& structure_;
  CompiledStyle& result_;
  std::set<std::string> includes_;
  std::string declarations_;
  std::string finished_;
  std::vector<Function> functions_;
  std::map<std::string, std::string> samplers_;
  Rows shared_;
  Rows own_;
  int variables_ = 0;
};

// A constant in GLSL, for numbers that the schema or a style's structure fixes.
std::string literal(const std::vector<double>& numbers);
std::string type_for(size_t components);

}  // namespace chiaro::shading
