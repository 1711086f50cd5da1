#include "server/styles/builtin.h"

#include <algorithm>
#include <span>
#include <unordered_set>

#include "proto/base/embedded.h"
#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/path.h"
#include "proto/schema/style_file.h"
#include "proto/schema/yaml.h"

namespace chiaro {
std::span<const EmbeddedFile> embedded_styles();
}  // namespace chiaro

namespace chiaro::styles {
namespace {

std::string_view style_name(const EmbeddedFile& file) {
  return file.name.substr(0, file.name.rfind('.'));
}

pb::Style read_builtin(const EmbeddedFile& file) {
  try {
    pb::Style style = read_style_file(parse_yaml(std::string(file.text)));
    style.set_name(std::string(style_name(file)));
    validate_style(style);
    return style;
  } catch (const Error& error) {
    throw error.in_file(std::string(file.name));
  }
}

bool switches_style(const pb::Track& track) {
  constexpr std::string_view ending = ".style";
  const std::string_view target = track.target();
  return target.size() > ending.size() &&
         lower_case(target.substr(target.size() - ending.size())) == ending;
}

// Calls `visit(name, path)` for each use of a style that the scene lacks.
template <typename Visit>
void for_each_missing_style(const pb::Scene& scene, const Visit& visit) {
  std::unordered_set<std::string_view> seen;
  for (const pb::Style& style : scene.styles()) seen.insert(style.name());
  const auto is_new = [&](const std::string& name) { return seen.insert(name).second; };

  for (const pb::Object& object : scene.objects()) {
    if (is_new(object.style())) {
      visit(object.style(), fmt::format("objects.{}.style", path_name(object.name())));
    }
    for (const pb::Slot& slot : object.slots()) {
      if (!slot.has_style() || !is_new(slot.style())) continue;
      visit(slot.style(), fmt::format("objects.{}.slots.{}.style", path_name(object.name()),
                                      path_name(slot.name())));
    }
  }
  for (const pb::Track& track : scene.tracks()) {
    if (!switches_style(track)) continue;
    for (int i = 0; i < track.keys_size(); ++i) {
      const pb::Value& value = track.keys(i).value();
      if (!value.has_text() || !is_new(value.text())) continue;
      visit(value.text(), fmt::format("tracks.{}.keys[{}].value", path_name(track.target()), i));
    }
  }
}

}  // namespace

const std::vector<BuiltInStyle>& builtin_styles() {
  static const std::vector<BuiltInStyle> styles = [] {
    std::vector<BuiltInStyle> all;
    for (const EmbeddedFile& file : embedded_styles()) {
      all.push_back({read_builtin(file), file.text});
    }
    std::ranges::sort(all, {}, [](const BuiltInStyle& entry) { return entry.style.name(); });
    return all;
  }();
  return styles;
}

void adopt_builtin_styles(pb::Scene& scene) {
  std::vector<std::string> wanted;
  for_each_missing_style(
      scene, [&](const std::string& name, const std::string&) { wanted.push_back(name); });
  for (const std::string& name : wanted) adopt_builtin_style(scene, name);
}

void adopt_builtin_style(pb::Scene& scene, const std::string& name) {
  const auto files = embedded_styles();
  const auto file = std::ranges::find(files, name, style_name);
  if (file == files.end() || std::ranges::count(scene.styles(), name, &pb::Style::name) != 0)
    return;
  *scene.add_styles() = read_builtin(*file);
}

void check_styles_exist(const pb::Scene& scene) {
  for_each_missing_style(scene, [&](const std::string& name, const std::string& path) {
    std::vector<std::string> known;
    for (const pb::Style& style : scene.styles()) known.push_back(style.name());
    for (const EmbeddedFile& file : embedded_styles()) {
      const std::string builtin(style_name(file));
      if (std::ranges::find(known, builtin) == known.end()) known.push_back(builtin);
    }
    throw Error(Code::invalid,
                fmt::format("no style is named {}{}", in_quotes(name), suggestion(name, known)),
                path);
  });
}

}  // namespace chiaro::styles
