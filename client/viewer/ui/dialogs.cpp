#include "client/viewer/ui/dialogs.h"

#include <GLFW/glfw3.h>

#include <algorithm>
#include <deque>

#include "client/viewer/ui/wake.h"
#include "client/viewer/ui/widgets.h"
#include "proto/base/text.h"

namespace chiaro::viewer::ui {
namespace {

struct Notice {
  std::string text;
  Tone tone;
  double until;
};

std::deque<Notice> notices;
std::deque<Question> questions;

}  // namespace

void notify(const std::string& text, Tone tone) {
  const std::string line = one_line(text, 600);
  std::erase_if(notices, [&](const Notice& notice) { return notice.text == line; });
  notices.push_back({line, tone, now() + (tone == Tone::plain ? 3 : 9)});
  if (notices.size() > 3) notices.pop_front();
  wake_after(0);
}

void draw_notices(const ImRect& picture) {
  std::erase_if(notices, [](const Notice& notice) { return notice.until <= now(); });
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const float wrap = std::min(picture.GetWidth() - 80, 640.0F);
  float bottom = picture.Max.y - 12;
  std::string all;
  for (const Notice& notice : notices) {
    request_glyphs(notice.text);
    const ImVec2 size = ImGui::CalcTextSize(notice.text.c_str(), nullptr, false, wrap);
    const ImVec2 corner = ImFloor({picture.GetCenter().x - size.x / 2 - 24, bottom - size.y - 16});
    list.AddRectFilled(corner, corner + size + ImVec2(48, 16), color::rgb(0x17181a, 235), 6);
    const bool plain = notice.tone == Tone::plain;
    list.AddText(corner + ImVec2(11, 8),
                 plain ? color::good : (notice.tone == Tone::error ? color::bad : color::key),
                 (plain ? icon::check : icon::warning).c_str());
    list.AddText(nullptr, 0, corner + ImVec2(34, 8), color::text, notice.text.c_str(), nullptr,
                 wrap);
    bottom = corner.y - 6;
    all += notice.text + " ";
    wake_after(notice.until - now());
  }
  mark_state("notices", all);
}

void ask(Question question) {
  if (std::ranges::count(questions, question.title, &Question::title) != 0) return;
  questions.push_back(std::move(question));
  wake_after(0);
}

bool begin_dialog(const char* name, const std::string& title, float width) {
  if (!ImGui::IsPopupOpen(name)) ImGui::OpenPopup(name);
  ImGui::SetNextWindowPos(ImGui::GetIO().DisplaySize / 2, ImGuiCond_Always, {0.5F, 0.5F});
  ImGui::SetNextWindowSize({width, 0});
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {20, 16});

  const bool open = ImGui::BeginPopupModal(name, nullptr,
                                           ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove);
  ImGui::PopStyleVar();
  // The fade would need frames of its own.
  GImGui->DimBgRatio = 1;
  if (open) label(title, color::text, 0, bold_font());
  mark_state("dialog", title);
  return open;
}

bool draw_question() {
  if (questions.empty()) return false;
  const Question question = questions.front();
  if (!begin_dialog("question", question.title, 460)) return true;
  paragraph(question.text, color::label);
  mark_state("question", question.text);
  ImGui::Dummy({0, 10});
  const Answer* given = nullptr;
  if (!ImGui::IsWindowAppearing()) {
    if (ImGui::IsKeyPressed(GLFW_KEY_ENTER)) given = &question.answers.front();
    if (ImGui::IsKeyPressed(GLFW_KEY_ESCAPE)) given = &question.answers.back();
  }
  constexpr float width = 110;
  ImGui::Dummy({0, 0});
  from_right((width + 6) * question.answers.size() - 6);
  for (const Answer& answer : question.answers) {
    const Look look = &answer == question.answers.data() ? Look::chosen : Look::plain;
    if (button("answer/" + answer.text, answer.text, look, width)) given = &answer;
    ImGui::SameLine();
  }
  if (given != nullptr) {
    questions.pop_front();
    ImGui::CloseCurrentPopup();
    if (given->act) post(given->act);
  }
  ImGui::EndPopup();
  return true;
}

}  // namespace chiaro::viewer::ui
