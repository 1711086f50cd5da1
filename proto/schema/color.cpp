#include "proto/schema/color.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "proto/base/text.h"

namespace chiaro {
namespace {

std::optional<pb::Color> parse_hex(const std::string& digits) {
  const size_t size = digits.size();
  if ((size != 3 && size != 4 && size != 6 && size != 8) ||
      digits.find_first_not_of("0123456789abcdef") != std::string::npos) {
    return {};
  }
  const size_t width = size <= 4 ? 1 : 2;
  Rgba channels{0, 0, 0, 1};
  for (size_t i = 0; i < size / width; ++i) {
    const int value = std::stoi(digits.substr(i * width, width), nullptr, 16);
    channels[i] = (width == 1 ? value * 17 : value) / 255.0;
  }
  return make_color(channels, ColorSpace::srgb);
}

std::optional<pb::Color> parse_function(std::string arguments) {
  std::ranges::replace_if(
      arguments, [](char letter) { return letter == '/' || letter == ',' || letter == '\t'; }, ' ');
  std::vector<std::string> words = split(arguments, ' ');
  std::erase(words, "");
  if (words.size() < 4 || words.size() > 5) return {};
  if (words[0] != "srgb" && words[0] != "srgb-linear") return {};
  Rgba channels{0, 0, 0, 1};
  for (size_t i = 1; i < words.size(); ++i) {
    const auto number = parse_number(words[i]);
    if (!number) return {};
    channels[i - 1] = *number;
  }
  return make_color(channels, words[0] == "srgb" ? ColorSpace::srgb : ColorSpace::linear);
}

}  // namespace

std::optional<pb::Color> parse_color(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word.starts_with('#')) return parse_hex(word.substr(1));
  if (word.starts_with("color(") && word.ends_with(')')) {
    return parse_function(word.substr(6, word.size() - 7));
  }
  return {};
}

std::string format_color(const pb::Color& color) {
  const Rgba channels{color.r(), color.g(), color.b(), color.a()};
  const auto is_byte = [](double value) {
    return value >= 0 && value <= 1 && std::round(value * 255) / 255 == value;
  };
  if (!color.linear() && std::ranges::all_of(channels, is_byte)) {
    std::string text = "#";
    for (size_t i = 0; i < (color.a() == 1 ? 3 : 4); ++i) {
      text += fmt::format("{:02x}", std::lround(channels[i] * 255));
    }
    return text;
  }
  return fmt::format("color({} {} {} {}{})", color.linear() ? "srgb-linear" : "srgb", color.r(),
                     color.g(), color.b(), color.a() == 1 ? "" : fmt::format(" / {}", color.a()));
}

pb::Color make_color(const Rgba& channels, ColorSpace space) {
  pb::Color color;
  color.set_r(channels[0]);
  color.set_g(channels[1]);
  color.set_b(channels[2]);
  if (channels[3] != 1) color.set_a(channels[3]);
  if (space == ColorSpace::linear) color.set_linear(true);
  return color;
}

Rgba channels_of(const pb::Color& color, ColorSpace space) {
  Rgba channels{color.r(), color.g(), color.b(), color.a()};
  if (color.linear() == (space == ColorSpace::linear)) return channels;
  for (size_t i = 0; i < 3; ++i) {
    channels[i] = color.linear() ? linear_to_srgb(channels[i]) : srgb_to_linear(channels[i]);
  }
  return channels;
}

}  // namespace chiaro
