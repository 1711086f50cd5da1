// A list of controls as a strip of colour, with a marker for each.
#include "client/viewer/panels/form.h"
#include "proto/schema/yaml.h"

namespace chiaro::viewer {
namespace {

struct Stop {
  double at;
  ImVec4 color;
};

class Ramp {
 public:
  Ramp(Playhead& playhead, const Message& parent, Field field, const std::string& path) {
    const auto* tones = dynamic_cast<const pb::Tones*>(&parent);
    basis = tones != nullptr ? tones->basis() : pb::Tones::BASIS_LINEAR;
    const int count = list_size(parent, field);
    const double spans = basis == pb::Tones::BASIS_STEP ? count : std::max(count - 1, 1);
    for (int i = 0; i < count; ++i) {
      const std::string entry = entry_path(path, i);
      const bool placed = static_cast<const pb::Control&>(list_entry(parent, field, i)).has_at() ||
                          !playhead.tracks_on(entry + ".at").empty();
      stops.push_back({placed && has_places() ? playhead.number(entry + ".at") : i / spans,
                       to_imgui(playhead.value(entry + ".color").value_or(pb::Value()).color())});
    }
  }

  bool has_places() const {
    return basis == pb::Tones::BASIS_STEP || basis == pb::Tones::BASIS_LINEAR;
  }
  int count() const { return static_cast<int>(stops.size()); }
  int count_up_to(double at) const {
    return static_cast<int>(
        std::ranges::count_if(stops, [&](const Stop& stop) { return stop.at <= at; }));
  }

  // Splines are shown by their straight outline.
  ImVec4 color_at(double at) const {
    const int next = count_up_to(at);
    const Stop& before = stops[std::max(next - 1, 0)];
    if (next == 0 || next == count() || basis == pb::Tones::BASIS_STEP) return before.color;
    return ImLerp(
        before.color, stops[next].color,
        static_cast<float>((at - before.at) / std::max(stops[next].at - before.at, 1e-9)));
  }

  // A stop cannot move past its neighbours.
  ui::Range room_for(int index) const {
    return {.low = 0,
            .high = 1,
            .min = index > 0 ? stops[index - 1].at : 0,
            .max = index + 1 < count() ? stops[index + 1].at : 1};
  }

  void draw(const ImRect& strip) const {
    ImDrawList* list = ImGui::GetWindowDrawList();
    ImGui::RenderColorRectWithAlphaCheckerboard(list, strip.Min, strip.Max, 0, 7, {0, 0});
    for (int x = 0; x < static_cast<int>(strip.GetWidth()); ++x) {
      list->AddRectFilled({strip.Min.x + x, strip.Min.y}, {strip.Min.x + x + 1, strip.Max.y},
                          ImGui::ColorConvertFloat4ToU32(color_at((x + 0.5) / strip.GetWidth())));
    }
  }

  pb::Tones::Basis basis;
  std::vector<Stop> stops;
};

void draw_marker(ImVec2 tip, const ImVec4& color, bool selected) {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const ImU32 rim = selected ? color::white : color::faint;
  list.AddTriangleFilled(tip, tip + ImVec2(5, 6), tip + ImVec2(-5, 6), rim);
  list.AddRectFilled(tip + ImVec2(-7, 5), tip + ImVec2(7, 19), rim, 3);
  list.AddRectFilled(tip + ImVec2(-5, 7), tip + ImVec2(5, 17),
                     ImGui::ColorConvertFloat4ToU32({color.x, color.y, color.z, 1}), 2);
}

}  // namespace

void Form::ramp(const Message& parent, Field field, const std::string& path) {
  const Ramp ramp(editor_.playhead, parent, field, path);
  const float width = labelled(parent, field, path);
  if (ramp.stops.empty()) {
    if (ui::button(path, "Add a ramp", ui::Look::plain, width)) {
      editor_.document.edit(
          {set_edit(path, parse_yaml("[{color: '#fff', at: 0}, {color: '#d0588c', at: 0.4}]"))});
    }
    return;
  }
  const ImGuiID selection = ImGui::GetID((path + " stop").c_str());
  int selected = std::min(ImGui::GetStateStorage()->GetInt(selection), ramp.count() - 1);
  // Stops without a place are spread evenly, and would shift when one comes or goes.
  const auto pinned = [&] {
    Edits edits;
    for (int i = 0; i < ramp.count() && ramp.has_places(); ++i) {
      if (static_cast<const pb::Control&>(list_entry(parent, field, i)).has_at()) continue;
      edits.push_back(set_edit(entry_path(path, i) + ".at", value_of({ramp.stops[i].at})));
    }
    return edits;
  };
  ui::label("Click the strip to add", color::faint, width - 14, ui::small_font());
  ui::from_right(ui::row_height);
  if (ui::icon_button("remove/" + path, icon::trash, "Remove the selected colour",
                      ramp.count() > 1 || parent.GetDescriptor() != pb::Tones::descriptor())) {
    Edits edits = pinned();
    edits.push_back(remove_edit(entry_path(path, selected)));
    editor_.document.edit(std::move(edits));
  }

  ImGui::SetCursorPosX(ImGui::GetCursorPosX() + 7);
  const bool clicked =
      ImGui::InvisibleButton(("###" + path).c_str(), {ImGui::GetContentRegionAvail().x - 7, 22});
  ui::mark(path);
  const ImRect strip = ui::item_box();
  ramp.draw(strip);
  const double pointed =
      std::round(ImSaturate((ImGui::GetMousePos().x - strip.Min.x) / strip.GetWidth()) * 1000) /
      1000.0;
  int added = -1;
  if (clicked) {
    pb::Control control;
    *control.mutable_color() = color_from(ramp.color_at(pointed)).color();
    if (ramp.has_places()) control.set_at(pointed);
    Edits edits = pinned();
    edits.push_back(insert_edit(path, datum_of(control), added = ramp.count_up_to(pointed)));
    editor_.document.edit(std::move(edits));
  }

  const ImVec2 below = ImGui::GetCursorScreenPos();
  for (int i = 0; i < ramp.count(); ++i) {
    const ImVec2 tip(
        std::floor(strip.Min.x + strip.GetWidth() * static_cast<float>(ramp.stops[i].at)),
        strip.Max.y);
    const std::string entry = entry_path(path, i);
    ImGui::SetCursorScreenPos(tip - ImVec2(7, 0));
    ImGui::InvisibleButton(("###" + entry).c_str(), {14, 20});
    ui::mark(entry);
    if (ImGui::IsItemActive()) selected = i;
    const ui::Range room = ramp.room_for(i);
    const double at = std::max(room.min, std::min(pointed, room.max));
    if (ImGui::IsItemActive() && ImGui::IsMouseDragging(0) && ramp.has_places() &&
        at != ramp.stops[i].at) {
      editor_.playhead.change(entry + ".at", value_of({at}));
    }
    draw_marker(tip, ramp.stops[i].color, i == selected);
  }
  ImGui::SetCursorScreenPos(below + ImVec2(0, 21));
  ImGui::GetStateStorage()->SetInt(selection, added >= 0 ? added : selected);

  const Message& control = list_entry(parent, field, selected);
  const std::string entry = entry_path(path, selected);
  ImGui::Indent();
  this->field(control, "color", entry);
  if (ramp.has_places()) {
    leaf(control, field_of(control, pb::Control::kAtFieldNumber), entry + ".at",
         {value_of({ramp.stops[selected].at}), ramp.room_for(selected)});
  }
  fields(control, entry, {"color", "at"});
  ImGui::Unindent();
}

}  // namespace chiaro::viewer
