#include "client/import/unread.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>

namespace chiaro {
namespace {

using namespace std::string_literals;
using Text = std::string_view;

constexpr const char* hidden_nodes = "not read: visibility; hidden nodes are shown";
constexpr const char* visibility_keys = "not played: visibility keys";
constexpr const char* orthographic = "not read: an orthographic camera's projection";
constexpr const char* lens_keys = "not played: keys on a camera's lens";
constexpr const char* curved_keys = "step and cubic keys are joined by straight lines";

// Whether `holds` is true of what follows any `mark`.
bool any_after(Text text, Text mark, const std::function<bool(Text)>& holds) {
  for (size_t at = text.find(mark); at != Text::npos; at = text.find(mark)) {
    text.remove_prefix(at + mark.size());
    if (holds(text)) return true;
  }
  return false;
}

Text before(Text text, char end) { return text.substr(0, text.substr(0, 4096).find(end)); }
Text skipped(Text text, size_t count) { return text.substr(std::min(count, text.size())); }
bool has(Text text, Text part) { return text.find(part) != Text::npos; }
double number_in(Text text) {
  return std::strtod(std::string(text.substr(0, 40)).c_str(), nullptr);
}

template <typename Number>
Number stored(Text bytes) {
  Number number{};
  if (bytes.size() >= sizeof number) std::memcpy(&number, bytes.data(), sizeof number);
  return number;
}

std::string binary_string(Text text) {
  return "S"s + static_cast<char>(text.size()) + "\0\0\0"s + std::string(text);
}

class FbxSearch {
 public:
  explicit FbxSearch(Text bytes)
      : bytes_(bytes), is_binary_(bytes.starts_with("Kaydara FBX Binary")) {}

  // A property is its name, three more strings and its value.
  bool states(const std::string& property, double value) const {
    if (!is_binary_) {
      return any_after(bytes_, "P: \"" + property + '"', [&](Text rest) {
        const Text line = before(rest, '\n');
        return number_in(line.substr(line.rfind(',') + 1)) == value;
      });
    }
    return any_after(bytes_, "\1P" + binary_string(property), [&](Text rest) {
      for (int i = 0; i < 3; ++i) {
        rest = skipped(rest, size_t{5} + stored<uint32_t>(skipped(rest, 1)));
      }
      if (rest.starts_with('I')) return stored<int32_t>(rest.substr(1)) == value;
      return rest.starts_with('D') && stored<double>(rest.substr(1)) == value;
    });
  }

  // Keys are connected to a property by "OP", two ids and its name.
  bool animates(const std::string& property) const {
    return any_after(bytes_, is_binary_ ? binary_string("OP") : "\"OP\"", [&](Text rest) {
      return is_binary_ ? skipped(rest, 18).starts_with(binary_string(property))
                        : has(before(rest, '\n'), '"' + property + '"');
    });
  }

  bool has_rest_weights() const {
    return any_after(bytes_, is_binary_ ? "\rDeformPercentD" : "DeformPercent:", [&](Text rest) {
      return (is_binary_ ? stored<double>(rest) : number_in(rest)) != 0;
    });
  }

  bool has_curved_keys() const {
    constexpr uint32_t step_or_cubic = 0x2 | 0x8;
    if (!is_binary_) {
      return any_after(bytes_, "KeyAttrFlags:", [](Text rest) {
        const auto is_curved = [](Text flags) {
          const std::string digits(flags.substr(0, 20));
          return (std::strtoll(digits.c_str(), nullptr, 10) & step_or_cubic) != 0;
        };
        const Text list = before(rest, '}');
        return any_after(list, "a:", is_curved) || any_after(list, ",", is_curved);
      });
    }
    return any_after(bytes_, "\fKeyAttrFlagsi", [](Text rest) {
      // Like keys share an entry, so a list long enough to be compressed has keys with tangents.
      if (stored<uint32_t>(skipped(rest, 4)) != 0) return stored<uint32_t>(rest) > 1;
      Text list = skipped(rest, 12).substr(0, stored<uint32_t>(skipped(rest, 8)));
      for (; !list.empty(); list = skipped(list, 4)) {
        if ((stored<uint32_t>(list) & step_or_cubic) != 0) return true;
      }
      return false;
    });
  }

 private:
  Text bytes_;
  bool is_binary_;
};

}  // namespace

std::vector<std::string> unread_in_fbx(Text bytes) {
  const FbxSearch file(bytes);
  std::vector<std::string> warnings;
  if (file.states("Visibility", 0) || file.states("Show", 0)) warnings.emplace_back(hidden_nodes);
  if (file.animates("Visibility")) warnings.emplace_back(visibility_keys);
  if (file.states("CameraProjectionType", 1)) warnings.emplace_back(orthographic);
  if (file.animates("FocalLength") || file.animates("FieldOfView")) {
    warnings.emplace_back(lens_keys);
  }
  if (file.has_curved_keys()) warnings.emplace_back(curved_keys);
  if (file.has_rest_weights()) warnings.emplace_back("not read: blend shapes' weights at rest");
  return warnings;
}

std::vector<std::string> unread_in_collada(Text text) {
  const auto animates = [&](std::initializer_list<Text> endings) {
    return any_after(text, "<channel ", [&](Text rest) {
      return std::ranges::any_of(endings, [&](Text end) { return has(before(rest, '>'), end); });
    });
  };
  const auto is_off = [](Text rest) {
    const Text value = skipped(rest, before(rest, '>').size() + 1);
    return value.starts_with("0<") || value.starts_with("false");
  };
  std::vector<std::string> warnings;
  if (any_after(text, "<visibility", is_off)) warnings.emplace_back(hidden_nodes);
  if (animates({"/visibility\"", "/hide_render\""})) warnings.emplace_back(visibility_keys);
  if (has(text, "<orthographic")) warnings.emplace_back(orthographic);
  if (animates({"/xfov\"", "/yfov\"", "/xmag\"", "/ymag\""})) warnings.emplace_back(lens_keys);
  return warnings;
}

}  // namespace chiaro
