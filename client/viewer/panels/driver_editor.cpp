// A layer's drivers: what each sets, from which signal, and between which values.
#include "client/viewer/panels/form.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"

namespace chiaro::viewer {
namespace {

bool is_layer_kind(const std::string& name) {
  const Field field = pb::Layer::descriptor()->FindFieldByName(name);
  return field != nullptr && field->real_containing_oneof() != nullptr;
}

void collect_targets(const Message& message, const std::string& prefix,
                     std::vector<std::string>& targets) {
  const MessageType type = message.GetDescriptor();
  for (int i = 0; i < type->field_count(); ++i) {
    const Field field = type->field(i);
    const std::string path = prefix + field->name();
    const FieldKind kind = kind_of(field);
    if (kind == FieldKind::message && is_set(message, field)) {
      collect_targets(message.GetReflection()->GetMessage(message, field), path + ".", targets);
    } else if (kind == FieldKind::list && field->message_type() == pb::Control::descriptor()) {
      for (int j = 0; j < list_size(message, field); ++j) {
        targets.insert(targets.end(),
                       {entry_path(path, j) + ".color", entry_path(path, j) + ".at"});
      }
    } else if ((kind == FieldKind::number || kind == FieldKind::vector ||
                kind == FieldKind::color) &&
               !param_of(field).per_frame()) {
      targets.push_back(path);
    }
  }
}

// A driver with a visible effect: the current value where the surface faces the camera, and
// another at the silhouette.
pb::Driver first_driver(const pb::Layer& layer, const std::string& target) {
  const Route route = driver_route(layer, target);
  const pb::Value now =
      leaf_value(parent_of(layer, route), route.field()).value_or(value_of({0, 0, 0}));
  pb::Value other = now;
  const ui::Range range = range_of(route.field());
  const double reach = range.high > range.low ? (range.high - range.low) / 2 : 1;
  for (double& number : *other.mutable_numbers()) {
    const bool upward = range.high <= range.low || number < range.low + reach;
    number = std::clamp(number + (upward ? reach : -reach), range.min, range.max);
  }
  if (now.has_color()) other = color_from({0.42F, 0.66F, 1, 1});
  pb::Driver driver;
  driver.set_target(target);
  driver.mutable_signal()->mutable_facing();
  *driver.add_to() = other;
  *driver.add_to() = now;
  return driver;
}

}  // namespace

std::string readable_target(const std::string& target) {
  std::vector<std::string> parts;
  for (const PathSegment& segment : parse_path(target)) {
    if (segment.index >= 0 && !parts.empty()) {
      parts.back() += " " + std::to_string(segment.index + 1);
    } else if (!is_layer_kind(segment.name)) {
      parts.push_back(segment.name == "controls" ? "Tone" : ui::readable(segment.name));
    }
  }
  return joined(parts, " › ");
}

void Form::add_driver(const pb::Layer& layer, const std::string& target) {
  editor_.document.edit(
      {insert_edit(editor_.layer_path() + ".drivers", datum_of(first_driver(layer, target)))});
}

void Form::drivers(const pb::Layer& layer, const std::string& path) {
  for (int i = 0; i < layer.drivers_size(); ++i) driver(layer, i, entry_path(path, i));
  if (layer.drivers().empty()) {
    ImGui::PushFont(ui::small_font());
    ui::paragraph(
        "A driver varies a value across the model, by depth, curvature, an image or any other "
        "signal.");
    ImGui::PopFont();
  }
  if (!ui::begin_choice("add driver", icon::plus + " Drive a value",
                        ImGui::GetContentRegionAvail().x))
    return;
  std::vector<std::string> targets;
  collect_targets(layer, "", targets);
  for (const std::string& target : targets) {
    if (ui::menu_item("add driver/" + target, readable_target(target))) add_driver(layer, target);
  }
  ImGui::EndCombo();
}

void Form::driver(const pb::Layer& layer, int index, const std::string& path) {
  const pb::Driver& driver = layer.drivers(index);
  Route route;
  try {
    route = driver_route(layer, driver.target());
  } catch (const Error&) {
    return;
  }
  ui::label(icon::driver + " " + readable_target(driver.target()), color::accent,
            ImGui::GetContentRegionAvail().x - 60);
  ui::from_right(2 * ui::row_height);
  if (ui::icon_button("earlier/" + path, icon::up, "Apply it earlier", index > 0)) {
    editor_.document.edit({move_edit(path, index - 1)});
  }
  ImGui::SameLine(0, 0);
  if (ui::icon_button("remove/" + path, icon::trash, "Remove this driver"))
    editor_.document.edit({remove_edit(path)});
  ImGui::Indent();
  field(driver, "signal", path);
  field(driver, "from", path);
  ui::Range range = range_of(route.field());
  if (driver.mode() != pb::Driver::MODE_REPLACE) {
    const double reach =
        driver.mode() == pb::Driver::MODE_ADD ? std::max(range.high, -range.low) : 2;
    range = {.low = driver.mode() == pb::Driver::MODE_ADD ? -reach : 0, .high = reach};
  }
  for (int end = 0; end < driver.to_size(); ++end) {
    const std::string inner = entry_path(path + ".to", end);
    pb::Value value = editor_.playhead.value(inner).value_or(driver.to(end));
    const float width = row(end == 0 ? "At its start" : "At its end",
                            "The value where the signal is at this end of its range.");
    if (control(route.field(), inner, value, width, range)) editor_.playhead.change(inner, value);
    key_button(inner, value);
  }
  field(driver, "curve", path);
  field(driver, "mode", path);
  ImGui::Unindent();
  ImGui::Dummy({0, 4});
}

}  // namespace chiaro::viewer
