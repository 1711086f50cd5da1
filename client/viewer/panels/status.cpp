// How the server is doing.
#include "client/viewer/panels/panels.h"

namespace chiaro::viewer {

void draw_status_line(Editor& editor) {
  const pb::GetStatusResponse& status = editor.server.status;
  const bool connected = editor.project.is_open() && editor.document.link() == Link::connected;
  const ImRect bar = ImGui::GetCurrentWindow()->Rect();
  ImGui::GetWindowDrawList()->AddCircleFilled({bar.Min.x + 14, bar.GetCenter().y}, 4,
                                              connected ? color::good : color::key);
  std::string server = editor.server.name();
  if (status.read_only()) server += " (read-only)";
  if (!status.renderer().empty()) {
    server += fmt::format("   ·   {}: {}", status.software() ? "No GPU" : "GPU", status.renderer());
  }
  const Picture& picture = editor.picture;
  std::string timing = editor.project.activity().empty() ? "" : editor.project.activity() + "…";
  if (timing.empty() && picture.has_frame()) {
    timing = fmt::format(
        "{} × {}   ·   Frame {:.0f} ms   ·   Latency {}", picture.viewpoint().width(),
        picture.viewpoint().height(), picture.info().render_seconds() * 1000,
        picture.latency() > 0 ? fmt::format("{:.0f} ms", picture.latency() * 1000) : "–");
  }
  const float split = bar.Max.x - 12 - ui::text_width(timing, ui::small_font());
  ui::draw_text({bar.Min.x + 26, bar.Min.y, split - 20, bar.Max.y}, server, color::faint, 0,
                ui::small_font());
  ui::draw_text({split, bar.Min.y, bar.Max.x, bar.Max.y}, timing, color::faint, 0,
                ui::small_font());
  ui::mark_state("status", server + " " + timing);
}

void draw_banner(Editor& editor, const ImRect& picture) {
  const Document& document = editor.document;
  const Error cause = document.link_failure().value_or(Error(Code::unknown, ""));
  const bool deleted = document.link() == Link::closed && cause.code() == Code::not_found;
  std::string text;
  if (document.link() == Link::connected) {
    if (!editor.picture.failure().empty())
      text = "This cannot be drawn: " + editor.picture.failure();
  } else if (editor.server.is_private()) {
    text = "The renderer has stopped. Starting it again…";
  } else if (document.link() == Link::reconnecting) {
    text = "The server is out of reach. Reconnecting… Your edits are kept until it is back.";
  } else {
    text = deleted ? "This scene is no longer on the server."
                   : std::string("The server refuses us: ") + cause.what();
  }
  ui::mark_state("banner", text);
  if (text.empty()) return;
  ui::request_glyphs(text);
  const float wrap = picture.GetWidth() - (deleted ? 170 : 50);
  const ImRect bar(picture.Min,
                   {picture.Max.x, picture.Min.y + 18 +
                                       ImGui::CalcTextSize(text.c_str(), nullptr, false, wrap).y});
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(bar.Min, bar.Max, color::key);
  list.AddText(bar.Min + ImVec2(12, 9), color::ground, icon::warning.c_str());
  list.AddText(nullptr, 0, bar.Min + ImVec2(36, 9), color::ground, text.c_str(), nullptr, wrap);
  ui::mark("banner", bar);
  if (!deleted) return;
  ImGui::SetCursorScreenPos({bar.Max.x - 116, bar.Min.y + 5});
  if (ui::button("restore", "Put it back", ui::Look::plain, 108)) editor.project.restore();
}

}  // namespace chiaro::viewer
