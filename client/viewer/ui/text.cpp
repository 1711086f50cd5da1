// The widgets that only show text, and the flow of rows.
#include <cctype>
#include <map>

#include "client/viewer/ui/wake.h"
#include "client/viewer/ui/widgets.h"
#include "proto/base/text.h"

namespace chiaro::viewer::ui {
namespace {

float size_of(const ImFont* font) { return font->FontSize * ImGui::GetIO().FontGlobalScale; }

}  // namespace

std::string readable(std::string name) {
  static const std::map<std::string, std::string> spellings = {
      {"color", "colour"},   {"falloff", "fall-off"},
      {"cutoff", "cut-off"}, {"uv", "UV"},
      {"srgb", "sRGB"},      {"bspline", "B-spline"},
      {"bezier", "Bézier"},  {"fov", "field of view"},
      {"at", "position"},    {"lit-sphere", "lit sphere"}};
  std::vector<std::string> words = split(name, '_');
  for (std::string& word : words) {
    if (spellings.contains(word)) word = spellings.at(word);
  }
  name = joined(words, " ");
  if (!name.empty() && name != "sRGB" && name != "px") {
    name[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(name[0])));
  }
  return name;
}

float text_width(const std::string& text, ImFont* font) {
  if (font == nullptr) font = ImGui::GetFont();
  return std::ceil(font->CalcTextSizeA(size_of(font), FLT_MAX, 0, text.c_str()).x);
}

void draw_text(const ImRect& box, const std::string& text, ImU32 ink, float align, ImFont* font) {
  if (text.empty() || !ImGui::IsRectVisible(box.Min, box.Max)) return;
  if (font == nullptr) font = ImGui::GetFont();
  std::string shown = one_line(text, 1000);
  request_glyphs(shown);
  if (text_width(shown, font) > box.GetWidth()) {
    const char* end = nullptr;
    font->CalcTextSizeA(size_of(font), box.GetWidth() - text_width("…", font), 0, shown.c_str(),
                        nullptr, &end);
    shown = shown.substr(0, end - shown.c_str()) + "…";
  }
  const ImVec2 room = box.GetSize() - ImVec2(text_width(shown, font), size_of(font));
  ImGui::GetWindowDrawList()->AddText(font, size_of(font), box.Min + room * ImVec2(align, 0.5F),
                                      ImGui::GetColorU32(ink), shown.c_str());
}

ImRect draw_tag(ImVec2 centre, const std::string& text, ImU32 ink, ImU32 plate) {
  const ImVec2 half(std::ceil(text_width(text, small_font()) / 2) + 8, 10);
  const ImRect box(ImFloor(centre) - half, ImFloor(centre) + half);
  ImGui::GetWindowDrawList()->AddRectFilled(box.Min, box.Max, plate, 10);
  draw_text(box, text, ink, 0.5F, small_font());
  return box;
}

void draw_diamond(ImVec2 centre, float radius, ImU32 ink, bool filled) {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  if (filled) {
    list.AddNgonFilled(centre, radius + 0.5F, ImGui::GetColorU32(ink), 4);
  } else {
    list.AddNgon(centre, radius, ImGui::GetColorU32(ink), 4, 1.3F);
  }
}

ImRect item_box() { return {ImGui::GetItemRectMin(), ImGui::GetItemRectMax()}; }

void label(const std::string& text, ImU32 ink, float width, ImFont* font) {
  ImGui::Dummy({width > 0 ? width : ImGui::GetContentRegionAvail().x, row_height});
  draw_text(item_box(), text, ink, 0, font);
}

void paragraph(const std::string& text, ImU32 ink) {
  request_glyphs(text);
  ImGui::PushStyleColor(ImGuiCol_Text, ink);
  ImGui::TextWrapped("%s", text.c_str());
  ImGui::PopStyleColor();
}

void heading(const std::string& text) {
  ImGui::Dummy({0, 2});
  ImGui::Separator();
  label(text, color::text, 0, bold_font());
}

void tooltip(const std::string& text, const std::string& footnote) {
  constexpr double delay = 0.5;
  static ImVec2 item;
  static double since = 0;
  static int frame = 0;
  // After a click the user is looking at its result, until the mouse moves on.
  const ImGuiIO& io = ImGui::GetIO();
  if (text.empty() || ImLengthSqr(io.MousePos - io.MouseClickedPos[0]) < 100 ||
      !ImGui::IsItemHovered(ImGuiHoveredFlags_AllowWhenDisabled) || ImGui::IsAnyMouseDown() ||
      ImGui::IsAnyItemActive()) {
    return;
  }
  const ImVec2 corner = ImGui::GetItemRectMin();
  if (corner.x != item.x || corner.y != item.y || frame < ImGui::GetFrameCount() - 1) since = now();
  item = corner;
  frame = ImGui::GetFrameCount();
  if (now() < since + delay) return wake_after(since + delay - now());
  ImGui::BeginTooltip();
  ImGui::PushTextWrapPos(320);
  request_glyphs(text + footnote);
  ImGui::TextUnformatted(text.c_str());
  if (!footnote.empty()) {
    ImGui::PushFont(small_font());
    ImGui::TextDisabled("%s", footnote.c_str());
    ImGui::PopFont();
  }
  ImGui::PopTextWrapPos();
  mark_state("tooltip", text + " " + footnote);
  ImGui::EndTooltip();
}

void flow(float width, float gap) {
  ImGui::SameLine(0, gap);
  if (ImGui::GetContentRegionAvail().x < width) ImGui::NewLine();
}

void from_right(float width) {
  ImGui::SameLine();
  ImGui::SetCursorPosX(ImGui::GetCursorPosX() + ImGui::GetContentRegionAvail().x - width);
}

}  // namespace chiaro::viewer::ui
