// A control for each kind of value.
#include <glm/gtc/type_ptr.hpp>

#include <glm/gtc/type_ptr.hpp>
#include "client/viewer/panels/form.h"
#include "client/viewer/ui/dialogs.h"
#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/schema/reader.h"
#include "proto/schema/roles.h"

namespace chiaro::viewer {
namespace {

std::string asset_name(const std::string& reference) {
  if (reference.empty()) return "None";
  return reference.starts_with(builtin_prefix)
             ? reference.substr(builtin_prefix.size())
             : "Your own (" + reference.substr(digest_prefix.size(), 6) + ")";
}

bool numbers_control(const std::string& name, pb::Value& value, ui::Range range, float width) {
  const int count = value.numbers_size();
  if (count == 1) return ui::slider(name, *value.mutable_numbers()->Mutable(0), range, width);
  if (range.unit != "°") range.unit.clear();
  const float each = std::floor((width + 2) / count) - 2;
  bool changed = false;
  for (int i = 0; i < count; ++i) {
    if (i > 0) ImGui::SameLine(0, 2);
    changed |= ui::slider(entry_path(name, i), *value.mutable_numbers()->Mutable(i), range, each);
  }
  return changed;
}

// Items are named after `options`, and shown through `shown`.
bool choose(const std::string& name, pb::Value& value, const std::vector<std::string>& options,
            std::string (*shown)(const std::string&)) {
  bool changed = false;
  for (const std::string& option : options) {
    if (!ui::menu_item(name + "/" + option, shown(option), nullptr, option == value.text()))
      continue;
    changed = option != value.text();
    value.set_text(option);
  }
  return changed;
}

}  // namespace

ui::Range range_of(Field field) {
  const pb::Param& param = param_of(field);
  ui::Range range{.whole = kind_of(field) == FieldKind::integer};
  if (param.has_min() || range.whole) range.min = param.min();
  if (param.has_max()) range.max = param.max();
  if (param.usual_size() == 2) {
    range.low = param.usual(0);
    range.high = param.usual(1);
  } else if (range.max - range.min <= 400) {
    range.low = range.min;
    range.high = range.max;
  }
  if (param.unit() == "degrees") {
    range.unit = "°";
    range.step = 0.5;
  } else if (param.unit() == "px") {
    range.unit = " px";
  }
  return range;
}

ImVec4 to_imgui(const pb::Color& color) {
  const glm::vec4 parts = glm::make_vec4(channels_of(color, ColorSpace::srgb).data());
  return {parts.x, parts.y, parts.z, parts.w};
}

pb::Value color_from(const ImVec4& color) {
  // Whole steps of 255 are written as "#rrggbb".
  const auto step = [](float channel) { return std::round(channel * 255.0) / 255; };
  pb::Value value;
  *value.mutable_color() =
      make_color({step(color.x), step(color.y), step(color.z), step(color.w)}, ColorSpace::srgb);
  return value;
}

std::string signal_name(const pb::Signal& signal) {
  const Field kind = field_of(signal, signal.kind_case());
  return kind != nullptr ? ui::readable(kind->name()) : "Picture";
}

std::optional<pb::Signal> signal_menu(const std::string& name, const pb::Signal& current) {
  std::optional<pb::Signal> chosen;
  const MessageType type = pb::Signal::descriptor();
  for (int i = 0; i < type->field_count(); ++i) {
    const Field kind = type->field(i);
    const bool is_current = kind->number() == current.kind_case();
    if (ui::menu_item(name + "/" + kind->name(), ui::readable(kind->name()), nullptr, is_current) &&
        !is_current) {
      read_field(starting_value(kind), chosen.emplace(), kind);
    }
    ui::tooltip(param_of(kind).doc());
  }
  return chosen;
}

bool Form::control(Field field, const std::string& name, pb::Value& value, float width,
                   const std::optional<ui::Range>& range) {
  if (value.has_color()) {
    ImVec4 color = to_imgui(value.color());
    if (!ui::color_field(name, color, width)) return false;
    value = color_from(color);
    return true;
  }
  if (value.has_flag()) {
    bool flag = value.flag();
    const bool changed = ui::checkbox(name, flag);
    value.set_flag(flag);
    return changed;
  }
  if (value.has_text()) return text_control(field, name, value, width);
  ui::Range usual = range_of(field);
  if (param_of(field).unit() == "units") usual.step = editor_.picture.radius() / 200;
  if (value.numbers_size() == 4) usual = {};
  return numbers_control(name, value, range.value_or(usual), width);
}

bool Form::text_control(Field field, const std::string& path, pb::Value& value, float width) {
  const pb::Param& param = param_of(field);
  std::string (*shown)(const std::string&) = [](const std::string& text) {
    return text.empty() ? "Not set" : text;
  };
  std::vector<std::string> options;
  if (kind_of(field) == FieldKind::choice) {
    shown = [](const std::string& text) { return ui::readable(text); };
    options = choice_names(field);
  } else if (param.has_names()) {
    options = names_for(field);
  } else if (param.asset() == pb::Param::ASSET_IMAGE) {
    shown = asset_name;
    for (const std::string& image : editor_.server.built_in.images()) {
      options.push_back("builtin:" + image);
    }
  } else if (param.has_asset()) {
    ui::label(asset_name(value.text()), color::faint, width);
    return false;
  } else {
    return ui::text_field(path, *value.mutable_text(), width,
                          [&editor = editor_, path](const std::string& typed) {
                            editor.playhead.change(path, text_value(typed));
                          });
  }
  if (!ui::begin_choice(path, shown(value.text()), width)) return false;
  if (param.has_asset() && ui::menu_item(path + "/file", "From a file…")) {
    ui::choose_file(
        {"Choose an image",
         "Open",
         {".png", ".jpg", ".jpeg"},
         {},
         [&editor = editor_, path](const auto& file) { set_image(editor, path, file); }});
  }
  const bool changed = choose(path, value, options, shown);
  ImGui::EndCombo();
  return changed;
}

std::vector<std::string> Form::names_for(Field field) const {
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  };
  const auto add_all = [&](const auto& list) {
    for (const auto& entry : list) add(entry.name());
  };
  const pb::Scene& scene = editor_.scene();
  switch (param_of(field).names()) {
    case pb::Param::NAMES_ROLE_OR_LIGHT:
      names = {"key", "fill", "rim", "camera", "straight_key"};
      add_all(scene.roles());
      [[fallthrough]];
    case pb::Param::NAMES_LIGHT: add_all(scene.lights()); break;
    case pb::Param::NAMES_STYLE:
      add_all(scene.styles());
      for (const auto& entry : editor_.server.built_in.styles()) add(entry.style().name());
      break;
    default:
      for (const pb::Object& object : scene.objects()) names.push_back(object.name());
  }
  return names;
}

void Form::names_control(const Message& parent, Field field, const std::string& path, float width) {
  std::vector<std::string> chosen;
  for (int i = 0; i < parent.GetReflection()->FieldSize(parent, field); ++i) {
    chosen.push_back(parent.GetReflection()->GetRepeatedString(parent, field, i));
  }
  if (!ui::begin_choice(path, chosen.empty() ? "All" : joined(chosen), width)) return;
  for (const std::string& name : names_for(field)) {
    const bool has = std::ranges::count(chosen, name) != 0;
    if (!ui::menu_item(path + "/" + name, name, nullptr, has)) continue;
    Datum list{.kind = Datum::Kind::list};
    for (const std::string& other : chosen) {
      if (other != name) list.children.push_back(Datum::of_text(other));
    }
    if (!has) list.children.push_back(Datum::of_text(name));
    editor_.document.edit({set_edit(path, list)});
  }
  ImGui::EndCombo();
}

// A value for an unset field that changes the picture as little as possible.
pb::Value Form::first_value(Field field) const {
  const Picture& picture = editor_.picture;
  const OrbitCamera eye = picture.seen_from();
  const double distance = glm::distance(eye.position, eye.target);
  const std::string name = field->containing_type()->name() + "." + field->name();
  if (kind_of(field) == FieldKind::color) return color_from({1, 1, 1, 1});
  if (name == "Camera.position") return vector_of(eye.position);
  if (name == "Camera.target" || name == "Focus.point") return vector_of(eye.target);
  if (name == "Camera.ortho_height") return value_of({eye.height_at(distance)});
  if (name == "Camera.near") return value_of({distance / 100});
  if (name == "Camera.far" || name == "Light.range")
    return value_of({distance + 2 * picture.radius()});
  const glm::dvec3 upper_left = glm::normalize(glm::make_vec3(default_key_direction.data()));
  if (name == "Light.position") return vector_of(picture.centre() + upper_left * picture.radius());
  if (param_of(field).direction()) return vector_of(name == "Light.aim" ? -upper_left : upper_left);
  if (kind_of(field) == FieldKind::number) return value_of({1});
  return value_of(std::vector<double>(param_of(field).size(), param_of(field).uniform() ? 1 : 0));
}

}  // namespace chiaro::viewer
