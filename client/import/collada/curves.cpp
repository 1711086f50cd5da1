#include "client/import/collada/curves.h"

#include <fmt/format.h>

#include <map>
#include <optional>

#include "client/import/collada/xml.h"
#include "client/import/model/tokenizer.h"
#include "client/import/rewrite/curves.h"

namespace chiaro::importer {
namespace {

using Text = std::string_view;

// The contents of a <source>'s array element.
Tokenizer words_in(const XmlNode& source) {
  const auto is_array = [](const XmlNode& child) { return Text(child.name()).ends_with("_array"); };
  return Tokenizer(source.find_child(is_array).child_value());
}

std::vector<double> numbers_in(const XmlNode& source) {
  std::vector<double> numbers;
  double number = 0;
  for (Tokenizer words = words_in(source); parse_word(words.next(), number);)
    numbers.push_back(number);
  return numbers;
}

// The Bezier handles on one side of each key; `side` is -1 for before and 1 for after. A tangent is
// a time and a value, or in older files only the value at a third of the interval. Bezier tangents
// are handle positions, and Hermite tangents are derivatives.
std::vector<glm::dvec2> handles_of(const Curve& curve, const std::vector<Text>& kinds,
                                   const std::vector<double>& tangents, int side) {
  const bool has_times = tangents.size() == 2 * curve.values.size();
  if (!has_times && tangents.size() != curve.values.size()) return {};
  std::vector<glm::dvec2> handles;
  for (size_t i = 0; i < curve.values.size(); ++i) {
    const size_t key = i / curve.width();
    const size_t other =
        side < 0 ? std::max<size_t>(key, 1) - 1 : std::min(key + 1, curve.times.size() - 1);
    const glm::dvec2 point(curve.times[key], curve.values[i]);
    glm::dvec2 handle(has_times ? tangents[2 * i] : 0, tangents[has_times ? 2 * i + 1 : i]);
    if (kinds[std::min(key, other)] == "HERMITE") handle = point + handle * (side / 3.0);
    if (!has_times) handle.x = point.x + (curve.times[other] - point.x) / 3;
    handles.push_back(handle);
  }
  return handles;
}

std::optional<Curve> curve_of(std::map<Text, XmlNode>& inputs, const std::vector<Text>& kinds) {
  Curve curve{numbers_in(inputs["INPUT"]), numbers_in(inputs["OUTPUT"])};
  curve.interpolations.assign(kinds.size(), Interpolation::linear);
  if (!curve.is_valid()) return std::nullopt;
  for (size_t key = 0; key < kinds.size(); ++key) {
    if (kinds[key] == "STEP") {
      curve.interpolations[key] = Interpolation::step;
    } else if (kinds[key] == "BEZIER" || kinds[key] == "HERMITE") {
      curve.interpolations[key] = Interpolation::bezier;
    } else if (kinds[key] != "LINEAR") {
      return std::nullopt;
    }
  }
  curve.handles_before = handles_of(curve, kinds, numbers_in(inputs["IN_TANGENT"]), -1);
  curve.handles_after = handles_of(curve, kinds, numbers_in(inputs["OUT_TANGENT"]), 1);
  return curve.is_valid() ? std::optional(std::move(curve)) : std::nullopt;
}

// Gives the sampler a new source, with the parameters of the one that it replaces.
void add_input(XmlNode sampler, const char* semantic, const std::vector<double>& numbers,
               size_t keys, const XmlNode& replaced) {
  const std::string id = fmt::format("!{}-{}", semantic, sampler.offset_debug());
  XmlNode source = sampler.parent().insert_child_before("source", sampler);
  set_attribute(source, "id", id);
  XmlNode array = source.append_child("float_array");
  set_attribute(array, "id", id + "-array");
  array.append_attribute("count") = numbers.size();
  array.text() = fmt::format("{:.9g}", fmt::join(numbers, " ")).c_str();
  XmlNode accessor = source.append_child("technique_common").append_child("accessor");
  set_attribute(accessor, "source", '#' + id + "-array");
  accessor.append_attribute("count") = keys;
  accessor.append_attribute("stride") = numbers.size() / keys;
  for (const XmlNode& parameter : replaced.child("technique_common").child("accessor")) {
    accessor.append_copy(parameter);
  }
  const XmlNode input = sampler.append_child("input");
  set_attribute(input, "semantic", semantic);
  set_attribute(input, "source", '#' + id);
}

}  // namespace

bool linearize_collada_curves(pugi::xml_document& document) {
  std::map<std::string, XmlNode> sources = by_url(document, "//source[not(ancestor::sampler)]");
  bool is_complete = true;
  for (const pugi::xpath_node& found : document.select_nodes("//sampler[not(ancestor::sampler)]")) {
    XmlNode sampler = found.node();
    std::map<Text, XmlNode> inputs;
    for (const XmlNode& input : sampler.children("input")) {
      inputs[input.attribute("semantic").value()] = sources[input.attribute("source").value()];
    }
    std::vector<Text> kinds;
    for (Tokenizer words = words_in(inputs["INTERPOLATION"]); !words.peek().empty();) {
      kinds.push_back(words.next());
    }
    if (std::ranges::count(kinds, "LINEAR") == std::ssize(kinds)) continue;
    const std::optional<Curve> curve = curve_of(inputs, kinds);
    is_complete = is_complete && curve;
    if (!curve) continue;
    const Curve linear = linearized(*curve);
    const XmlNode times = inputs["INPUT"];
    const XmlNode values = inputs["OUTPUT"];
    sampler.remove_children();
    add_input(sampler, "INPUT", linear.times, linear.times.size(), times);
    add_input(sampler, "OUTPUT", linear.values, linear.times.size(), values);
  }
  return is_complete;
}

}  // namespace chiaro::importer
