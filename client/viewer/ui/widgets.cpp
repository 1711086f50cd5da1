#include "client/viewer/ui/widgets.h"

#include <imgui_stdlib.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "proto/base/error.h"

namespace chiaro::viewer::ui {
namespace {

// What is being typed into a field.
struct Draft {
  std::string text;
  // The number of the last frame that drew the field.
  int frame = 0;
  std::function<void(const std::string&)> on_hidden;
};
std::map<ImGuiID, Draft> drafts;

std::string hidden(const std::string& name) { return "###" + name; }

int decimals_for(const Range& range, double value) {
  if (range.whole) return 0;
  const double step = range.high > range.low ? (range.high - range.low) / 200 : range.step;
  const double finest = value != 0 ? std::min(step, std::abs(value)) : step;
  return std::clamp(static_cast<int>(std::ceil(-std::log10(finest) - 0.4)), 0, 6);
}

}  // namespace

Panel::Panel(const char* name, const ImRect& box, ImVec2 padding, ImGuiWindowFlags flags) {
  ImGui::SetNextWindowPos(box.Min);
  ImGui::SetNextWindowSize(box.GetSize());
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, padding);
  ImGui::PushStyleVar(ImGuiStyleVar_WindowRounding, 0);
  ImGui::Begin(name, nullptr,
               flags | ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize |
                   ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoBringToFrontOnFocus |
                   ImGuiWindowFlags_NoFocusOnAppearing | ImGuiWindowFlags_NoNav);
  ImGui::PopStyleVar(2);
  ImGui::GetWindowDrawList()->_FringeScale = 1 / ImGui::GetIO().DisplayFramebufferScale.x;
}

bool button(const std::string& name, const std::string& text, Look look, float width) {
  const bool chosen = look == Look::chosen;
  ImGui::PushStyleColor(ImGuiCol_Button,
                        chosen ? color::chosen : (look == Look::quiet ? 0 : color::field));
  ImGui::PushStyleColor(ImGuiCol_ButtonHovered, chosen ? color::rgb(0x3f68a5) : color::hover);
  const bool pressed =
      ImGui::Button(hidden(name).c_str(), {width > 0 ? width : text_width(text) + 20, row_height});
  ImGui::PopStyleColor(2);
  const bool calm = look == Look::quiet && !ImGui::IsItemHovered();
  draw_text(item_box(), text, calm ? color::label : color::text, 0.5F);
  mark(name);
  return pressed;
}

bool icon_button(const std::string& name, const std::string& icon, const std::string& tip,
                 bool enabled, Look look) {
  ImGui::BeginDisabled(!enabled);
  const bool pressed = button(name, icon, look, row_height);
  ImGui::EndDisabled();
  tooltip(tip);
  return pressed;
}

bool segments(const std::string& name, const std::vector<std::string>& choices, int& chosen,
              float width) {
  const int before = chosen;
  const float each = std::floor((width + 1) / choices.size()) - 1;
  ImGui::BeginGroup();
  for (int i = 0; i < std::ssize(choices); ++i) {
    if (i > 0) ImGui::SameLine(0, 1);
    const Look look = i == before ? Look::chosen : Look::plain;
    if (button(name + "/" + choices[i], choices[i], look, each)) chosen = i;
  }
  ImGui::EndGroup();
  return chosen != before;
}

bool checkbox(const std::string& name, bool& value, const std::string& text) {
  const float width = text.empty() ? row_height : 26 + text_width(text);
  const bool pressed = ImGui::InvisibleButton(hidden(name).c_str(), {width, row_height});
  if (pressed) value = !value;
  const ImRect row = item_box();
  const ImRect box(row.Min + ImVec2(0, 3), row.Min + ImVec2(18, 21));
  const ImU32 fill = value ? color::chosen : (ImGui::IsItemHovered() ? color::hover : color::field);
  ImGui::GetWindowDrawList()->AddRectFilled(box.Min, box.Max, ImGui::GetColorU32(fill), 4);
  if (value)
    ImGui::RenderCheckMark(ImGui::GetWindowDrawList(), box.Min + ImVec2(4, 4), color::text, 10);
  draw_text({row.Min + ImVec2(24, 0), row.Max}, text, color::label);
  mark(name);
  return pressed;
}

bool list_row(const std::string& name, bool selected, float height) {
  const bool pressed = ImGui::InvisibleButton(
      hidden(name).c_str(), {ImMax(ImGui::GetContentRegionAvail().x, 1.0F), height},
      ImGuiButtonFlags_AllowItemOverlap);
  ImGui::SetItemAllowOverlap();
  if (selected || ImGui::IsItemHovered()) {
    ImGui::GetWindowDrawList()->AddRectFilled(ImGui::GetItemRectMin(), ImGui::GetItemRectMax(),
                                              selected ? color::chosen : color::field, 4);
  }
  mark(name);
  return pressed;
}

bool begin_choice(const std::string& name, const std::string& shown, float width) {
  const ImVec2 corner = ImGui::GetCursorScreenPos();
  const ImRect box(corner, corner + ImVec2(width, row_height));
  const bool pressed = ImGui::Button(hidden(name).c_str(), box.GetSize());
  mark(name);
  draw_text({box.Min + ImVec2(8, 0), box.Max - ImVec2(20, 0)}, shown, color::text);
  const ImVec2 tip(box.Max.x - 12, box.GetCenter().y + 2);
  const std::array<ImVec2, 3> arrow{tip + ImVec2(-4, -4), tip, tip + ImVec2(4, -4)};
  ImGui::GetWindowDrawList()->AddPolyline(arrow.data(), 3, ImGui::GetColorU32(color::label), 0,
                                          1.4F);
  const ImGuiID popup = ImGui::GetID((name + " menu").c_str());
  if (pressed) ImGui::OpenPopupEx(popup);
  return ImGui::BeginComboPopup(popup, box, ImGuiComboFlags_HeightLargest);
}

bool menu_item(const std::string& name, const std::string& text, const char* keys, bool ticked,
               bool enabled) {
  request_glyphs(text);
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {8, 8});
  const bool pressed = ImGui::MenuItem((text + hidden(name)).c_str(), keys, ticked, enabled);
  ImGui::PopStyleVar();
  mark(name);
  return pressed;
}

bool slider(const std::string& name, double& value, const Range& range, float width) {
  const std::string id = hidden(name);
  const bool typing = ImGui::TempInputIsActive(ImGui::GetID(id.c_str()));
  const bool has_ends = range.high > range.low;
  const double low = has_ends ? range.low : std::max(range.min, -1e12);
  const double high = has_ends ? range.high : std::min(range.max, 1e12);
  const double speed = has_ends ? (high - low) / std::max(width, 120.0F) : range.step;
  const std::string format = fmt::format("%.{}f", decimals_for(range, 0));
  const double before = value;
  ImGui::SetNextItemWidth(width);
  ImGui::PushStyleColor(ImGuiCol_Text, typing ? color::text : 0);
  const bool edited =
      ImGui::DragScalar(id.c_str(), ImGuiDataType_Double, &value, static_cast<float>(speed), &low,
                        &high, typing ? "%.6g" : format.c_str());
  ImGui::PopStyleColor();
  mark(name);
  if (edited) {
    value = std::isfinite(value) ? std::clamp(value, range.min, range.max) : before;
    if (range.whole) value = std::round(value);
  }
  if (ImGui::TempInputIsActive(ImGui::GetItemID())) return value != before;

  if (ImGui::IsItemHovered()) ImGui::SetMouseCursor(ImGuiMouseCursor_ResizeEW);
  ImRect box = item_box();
  if (has_ends) {
    const auto share = [&](double of) {
      return ImSaturate(static_cast<float>((of - low) / (high - low)));
    };
    const auto [from, to] = std::minmax({share(0), share(value)});
    ImGui::RenderRectFilledRangeH(ImGui::GetWindowDrawList(), box,
                                  ImGui::GetColorU32(color::chosen), from, to, 4);
  }
  const std::string shown =
      fmt::format("{:.{}f}{}", value,
                  decimals_for(range, std::abs(value) > 1e-5 && !has_ends ? value : 0), range.unit);
  box.Expand({range.caption.empty() ? -2.0F : -8.0F, 0});
  draw_text(box, range.caption, color::label);
  draw_text(box, shown, color::text, range.caption.empty() ? 0.5F : 1);
  return value != before;
}

bool text_field(const std::string& name, std::string& text, float width,
                std::function<void(const std::string&)> on_hidden) {
  const ImGuiID id = ImGui::GetID(hidden(name).c_str());
  std::string draft = drafts.contains(id) ? drafts[id].text : text;
  request_glyphs(draft);
  ImGui::SetNextItemWidth(width);
  ImGui::InputText(hidden(name).c_str(), &draft, ImGuiInputTextFlags_AutoSelectAll);
  mark(name);
  if (ImGui::IsItemActive()) {
    drafts[id] = {draft, ImGui::GetFrameCount(), draft != text ? std::move(on_hidden) : nullptr};
    return false;
  }
  return drafts.erase(id) != 0 && std::exchange(text, draft) != draft;
}

void finish_hidden_text_fields() {
  std::erase_if(drafts, [](const auto& entry) {
    const Draft& draft = entry.second;
    if (draft.frame == ImGui::GetFrameCount()) return false;
    if (draft.on_hidden) draft.on_hidden(draft.text);
    return true;
  });
}

bool color_picker(ImVec4& value, float width) {
  ImGui::SetNextItemWidth(width);
  const bool changed =
      ImGui::ColorPicker4("##picker", &value.x,
                          ImGuiColorEditFlags_AlphaBar | ImGuiColorEditFlags_NoSidePreview |
                              ImGuiColorEditFlags_NoSmallPreview | ImGuiColorEditFlags_DisplayHex |
                              ImGuiColorEditFlags_NoOptions | ImGuiColorEditFlags_NoLabel);
  mark("picker");
  return changed;
}

bool color_field(const std::string& name, ImVec4& value, float width) {
  const std::string popup = name + " picker";
  if (ImGui::ColorButton(hidden(name).c_str(), value,
                         ImGuiColorEditFlags_AlphaPreviewHalf | ImGuiColorEditFlags_NoTooltip |
                             ImGuiColorEditFlags_NoDragDrop,
                         {width, row_height})) {
    ImGui::OpenPopup(popup.c_str());
  }
  mark(name);
  const ImRect box = item_box();
  const auto byte = [](float channel) { return IM_F32_TO_INT8_SAT(channel); };
  const bool pale = 0.3F * value.x + 0.6F * value.y + 0.1F * value.z > 0.55F;
  draw_text({box.Min + ImVec2(8, 0), box.Max},
            fmt::format("#{:02x}{:02x}{:02x}", byte(value.x), byte(value.y), byte(value.z)),
            pale ? color::ground : color::text, 0, small_font());
  if (!ImGui::BeginPopup(popup.c_str())) return false;
  const bool changed = color_picker(value, 240);
  ImGui::EndPopup();
  return changed;
}

}  // namespace chiaro::viewer::ui
