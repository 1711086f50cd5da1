#include "client/viewer/ui/probe.h"

#include <utility>
#include <vector>

#include "client/lib/endpoint.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/text.h"

namespace chiaro::viewer::ui {
namespace {

std::string file = environment_variable("CHIARO_VIEW_PROBE");
std::vector<std::string> widgets;
std::vector<std::string> states;
std::string written;

}  // namespace

void mark(const std::string& name) {
  mark(name, {ImGui::GetItemRectMin(), ImGui::GetItemRectMax()});
}

void mark(const std::string& name, const ImRect& box) {
  const ImGuiWindow* window = ImGui::GetCurrentWindowRead();
  if (file.empty() || window->Hidden || !window->ClipRect.Contains(box.GetCenter())) return;
  const float scale = ImGui::GetIO().DisplayFramebufferScale.x;
  widgets.push_back(fmt::format("{}: [{:.0f}, {:.0f}, {:.0f}, {:.0f}]", in_quotes(one_line(name)),
                                box.Min.x * scale, box.Min.y * scale, box.GetWidth() * scale,
                                box.GetHeight() * scale));
}

void mark_state(const std::string& name, const std::string& text) {
  if (!file.empty()) states.push_back(in_quotes(name) + ": " + in_quotes(one_line(text, 2000)));
}

void write_probe(bool at_rest) {
  if (file.empty()) return;
  mark_state("at rest", at_rest ? "yes" : "no");
  states.push_back("\"widgets\": {\n" + joined(std::exchange(widgets, {}), ",\n") + "}");
  const std::string text = "{" + joined(std::exchange(states, {}), ",\n") + "}\n";
  if (std::exchange(written, text) != text) write_file(file, text);
}

}  // namespace chiaro::viewer::ui
