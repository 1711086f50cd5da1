// The rows of a form. Their controls are in controls.cpp.
#include "client/viewer/panels/form.h"

#include "proto/schema/check.h"
#include "proto/schema/route.h"
#include "proto/schema/yaml.h"

namespace chiaro::viewer {
namespace {

constexpr float key_width = 20;

std::string limits_of(Field field) {
  const pb::Param& param = param_of(field);
  std::string text;
  if (param.has_min() && param.has_max() && param.max() < 1e5) {
    text = fmt::format("{:g} to {:g} {}", param.min(), param.max(), param.unit());
  } else if (param.has_unit()) {
    text = "In " + param.unit();
  }
  if (param.unit() == "px") text += " (1/1080 of the picture’s height)";
  return text;
}

// Whether the field is unset and that means "automatic", which no number can show.
bool is_automatic(const Message& parent, Field field) {
  if (is_set(parent, field) || field->has_default_value() || kind_of(field) != FieldKind::number) {
    return false;
  }
  return param_of(field).min() > 0 || field->full_name() == "chiaro.v1.Light.range";
}

// For a part that is switched off: the field that it excluded gets its starting value, if the
// message around them both has one for it.
void restore_rival(const pb::Scene& scene, const std::string& path, Edits& edits) {
  const Route route = schema_route(scene, parse_path(path));
  const std::string rival = rival_of(route);
  if (rival.empty() || route.steps.size() < 2) return;
  const Datum start = starting_value(route.steps[route.steps.size() - 2].field);
  if (const Datum* value = start.find(param_of(route.field()).excludes())) {
    edits.push_back(set_edit(rival, *value));
  }
}

// A collapsible header. Returns whether it is open.
bool fold(const std::string& name, const std::string& shut, const std::string& open, float width) {
  bool& is_open = *ImGui::GetStateStorage()->GetBoolRef(ImGui::GetID(name.c_str()));
  if (ImGui::InvisibleButton(("###" + name).c_str(), {width, 22})) is_open = !is_open;
  ui::mark(name);
  ui::draw_text(ui::item_box(), is_open ? icon::open + " " + open : icon::right + " " + shut,
                ImGui::IsItemHovered() ? color::text : color::faint, 0, ui::small_font());
  return is_open;
}

float label_width() {
  // Nested rows keep their controls in the same column.
  const float indent = ImGui::GetCurrentWindow()->DC.Indent.x;
  return std::floor(std::clamp(ImGui::GetWindowWidth() * 0.38F, 116.0F, 150.0F) - indent);
}

}  // namespace

std::string caption_of(Field field) {
  const pb::Traits& traits = field->options().GetExtension(pb::traits);
  return traits.has_title() ? traits.title() : ui::readable(field->name());
}

Datum starting_value(Field field) {
  const pb::Traits& traits = field->options().GetExtension(pb::traits);
  return parse_yaml(traits.has_start() ? traits.start() : "{}");
}

ImVec4 default_color(const pb::Layer& layer) {
  const auto& own = traits_of(layer).color();
  const auto& channels =
      own.empty() ? param_of(field_of(layer, pb::Layer::kColorFieldNumber)).initial() : own;
  const glm::vec4 color(channels[0], channels[1], channels[2], channels[3]);
  return {color.r, color.g, color.b, color.a};
}

float Form::row(const std::string& caption, const std::string& tip) {
  ui::label(caption, color::label, label_width());
  ui::tooltip(tip);
  ImGui::SameLine(0, 4);
  return ImGui::GetContentRegionAvail().x - key_width;
}

float Form::labelled(const Message& parent, Field field, const std::string& path) {
  const pb::Layer* layer = editor_.inspected.empty() ? editor_.layer() : nullptr;
  const bool driven = layer != nullptr &&
                      std::ranges::any_of(layer->drivers(),
                                          [&](auto& driver) {
                                            return is_at_or_under(
                                                editor_.layer_path() + "." + driver.target(), path);
                                          }) &&
                      is_leaf(field, whole);
  ui::label(caption_of(field) + (driven ? " " + icon::driver : ""),
            driven ? color::accent : color::label, label_width());
  ui::mark("label/" + path);
  ui::tooltip(param_of(field).doc(), limits_of(field));
  label_menu(parent, field, path);
  ImGui::SameLine(0, 4);
  return ImGui::GetContentRegionAvail().x - key_width;
}

void Form::label_menu(const Message& parent, Field field, const std::string& path) {
  if (!ImGui::BeginPopupContextItem((path + " options").c_str())) return;
  if (ui::menu_item("reset", "Reset", nullptr, false,
                    is_set(parent, field) && !param_of(field).needed())) {
    editor_.document.edit({remove_edit(path)});
  }
  const auto tracks = editor_.playhead.tracks_on(path);
  if (ui::menu_item("remove keys", "Remove all keys", nullptr, false, !tracks.empty())) {
    Edits edits;
    for (const pb::Track* track : tracks)
      edits.push_back(remove_edit(entry_path("tracks", track->target())));
    editor_.document.edit(std::move(edits));
  }
  const std::string inside = editor_.layer_path() + ".";
  if (editor_.layer() != nullptr && path.starts_with(inside)) {
    bool drivable = true;
    try {
      driver_route(*editor_.layer(), path.substr(inside.size()));
    } catch (const Error&) {
      drivable = false;
    }
    if (ui::menu_item("drive", "Drive by a signal", nullptr, false, drivable)) {
      add_driver(*editor_.layer(), path.substr(inside.size()));
    }
  }
  if (ui::menu_item("copy path", "Copy path")) ImGui::SetClipboardText(path.c_str());
  ImGui::EndPopup();
}

void Form::fields(const Message& message, const std::string& path, const Names& skipped) {
  const MessageType type = message.GetDescriptor();
  const std::string more = "more/" + path;
  const bool all = ImGui::GetStateStorage()->GetBool(ImGui::GetID(more.c_str()));
  bool any_folded = false;
  for (int i = 0; i < type->field_count(); ++i) {
    const Field one = type->field(i);
    if (one == key_field(type) || skipped.contains(one->name())) continue;
    const std::string inner = path + "." + one->name();
    const bool folded = param_of(one).advanced() && !is_set(message, one) &&
                        editor_.playhead.tracks_on(inner).empty();
    any_folded |= folded;
    if (!folded || all) field(message, one, inner);
  }
  if (any_folded) fold(more, "More", "Less", 80);
}

void Form::field(const Message& parent, const std::string& name, const std::string& parent_path) {
  field(parent, parent.GetDescriptor()->FindFieldByName(name),
        parent_path.empty() ? name : parent_path + "." + name);
}

void Form::field(const Message& parent, Field field, const std::string& path) {
  switch (kind_of(field)) {
    case FieldKind::message:
      return field->message_type() == pb::Signal::descriptor() ? signal(parent, field, path)
                                                               : part(parent, field, path);
    case FieldKind::list:
      return field->message_type() == pb::Control::descriptor() ? ramp(parent, field, path)
                                                                : entries(parent, field, path);
    case FieldKind::texts: return names_control(parent, field, path, labelled(parent, field, path));
    case FieldKind::numbers:
    case FieldKind::value:
    case FieldKind::value_pair: return;
    default: break;
  }
  ControlOptions options;
  const auto* layer = dynamic_cast<const pb::Layer*>(&parent);
  if (layer != nullptr && field->number() == pb::Layer::kColorFieldNumber) {
    options.unset = color_from(default_color(*layer));
  }
  leaf(parent, field, path, options);
}

void Form::leaf(const Message& parent, Field field, const std::string& path,
                const ControlOptions& options) {
  const bool plain = editor_.playhead.tracks_on(path).empty();
  std::optional<pb::Value> value = editor_.playhead.value(path);
  if (plain && is_automatic(parent, field)) value.reset();
  if (plain && options.unset && !is_set(parent, field)) value = options.unset;
  const float width = labelled(parent, field, path);
  const bool is_text = kind_of(field) == FieldKind::text;
  if (value || is_text) {
    pb::Value changed = value.value_or(text_value(""));
    ImGui::BeginGroup();
    const bool edited = control(field, path, changed, width, options.range);
    ImGui::EndGroup();
    if (edited && is_text && changed.text().empty()) {
      editor_.document.edit({remove_edit(path)});
    } else if (edited) {
      editor_.playhead.change(path, changed);
    }
  } else if (ui::button(path, "Set…", ui::Look::plain, width)) {
    editor_.playhead.change(path, first_value(field));
  }
  ui::tooltip(param_of(field).doc(), limits_of(field));
  if (field->name() != "description") key_button(path, value);
}

void Form::key_button(const std::string& path, const std::optional<pb::Value>& value) {
  if (!value) return;
  ui::from_right(key_width - 3);
  if (ImGui::InvisibleButton(("###key/" + path).c_str(), {key_width - 3, ui::row_height})) {
    editor_.playhead.toggle_key(path, *value);
  }
  ui::mark("key/" + path);
  const bool animated = !editor_.playhead.tracks_on(path).empty();
  const bool here = editor_.playhead.has_key(path);
  const ImU32 idle = ImGui::IsItemHovered() ? color::text : color::rgb(0x666970);
  ui::draw_diamond(ui::item_box().GetCenter() + ImVec2(1, 0), 5, animated ? color::key : idle,
                   here);
  ui::tooltip(here ? "Remove the key at this frame" : "Add a key at this frame",
              "Once a value has a key, changing it makes more.");
}

void Form::part(const Message& parent, Field field, const std::string& path) {
  labelled(parent, field, path);
  bool present = is_set(parent, field);
  if (ui::checkbox(path, present)) {
    Edits edits{present ? set_edit(path, starting_value(field)) : remove_edit(path)};
    if (!present) restore_rival(editor_.scene(), path, edits);
    editor_.document.edit(std::move(edits));
  }
  if (!is_set(parent, field)) return;
  ImGui::Indent();
  fields(parent.GetReflection()->GetMessage(parent, field), path);
  ImGui::Unindent();
}

void Form::signal(const Message& parent, Field field, const std::string& path) {
  pb::Signal current;
  current.CopyFrom(parent.GetReflection()->GetMessage(parent, field));
  if (current.kind_case() == pb::Signal::KIND_NOT_SET) {
    if (parent.GetDescriptor() == pb::Tones::descriptor()) {
      current.mutable_diffuse();
    } else {
      current.mutable_facing();
    }
  }
  if (ui::begin_choice(path, signal_name(current), labelled(parent, field, path))) {
    if (const auto chosen = signal_menu(path, current)) {
      editor_.document.edit({set_edit(path, datum_of(*chosen))});
    }
    ImGui::EndCombo();
  }
  ui::from_right(key_width - 2);
  const bool shown = same_content(editor_.picture.signal, current);
  if (ui::button("show/" + path, icon::eye, shown ? ui::Look::chosen : ui::Look::quiet,
                 key_width - 1)) {
    editor_.picture.signal = shown ? pb::Signal() : current;
  }
  ui::tooltip("Show this signal in place of the picture");
  const Field kind = field_of(current, current.kind_case());
  ImGui::Indent();
  fields(current.GetReflection()->GetMessage(current, kind), path + "." + kind->name());
  ImGui::Unindent();
}

void Form::entries(const Message& parent, Field field, const std::string& path) {
  const float width = labelled(parent, field, path);
  const int count = list_size(parent, field);
  const auto& lights = editor_.scene().lights();
  if (field->message_type() == pb::Role::descriptor() && !lights.empty()) {
    if (ui::begin_choice(path, "Cast a light as…", width)) {
      for (const std::string role : {"key", "fill", "rim"}) {
        if (!ui::menu_item(path + "/" + role, role)) continue;
        editor_.document.edit(
            {set_edit(entry_path(path, role) + ".light", text_value(lights[0].name()))});
      }
      ImGui::EndCombo();
    }
  } else {
    ui::label(count == 0 ? "None" : std::to_string(count), color::faint, width);
  }
  ImGui::Indent();
  for (int i = 0; i < count; ++i) {
    const Message& entry = list_entry(parent, field, i);
    const std::string& key = key_of(entry);
    const std::string inner = key.empty() ? entry_path(path, i) : entry_path(path, key);
    const auto* paint = dynamic_cast<const pb::Paint*>(&entry);
    const std::string title = paint != nullptr ? paint->style() + " › " + paint->layer() : key;
    const bool open = fold(inner, title, title, ImGui::GetContentRegionAvail().x - 30);
    ui::from_right(ui::row_height);
    if (ui::icon_button("remove/" + inner, icon::trash, "Remove"))
      editor_.document.edit({remove_edit(inner)});
    if (open)
      fields(entry, inner, paint != nullptr ? Names{"style", "layer", "keys", "follows"} : Names{});
  }
  ImGui::Unindent();
}

}  // namespace chiaro::viewer
