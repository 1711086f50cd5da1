// What interrupts the user: notices, questions and the file chooser.
#pragma once

#include <imgui.h>
#include <imgui_internal.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace chiaro::viewer::ui {

enum class Tone { plain, warning, error };
// Shows a line over the picture for a few seconds.
void notify(const std::string& text, Tone tone = Tone::plain);
void draw_notices(const ImRect& picture);

struct Answer {
  std::string text;
  // May be empty.
  std::function<void()> act;
};
struct Question {
  std::string title;
  std::string text;
  // Enter gives the first, and Escape the last.
  std::vector<Answer> answers;
};
// Questions wait their turn. One whose title is already waiting is dropped.
void ask(Question question);

struct FileRequest {
  std::string title;
  // On the button.
  std::string verb;
  // Lower case, with the dot. A file that is saved with none of them gets the first.
  std::vector<std::string> extensions;
  // The name to save as; empty to choose a file that exists.
  std::filesystem::path suggestion;
  std::function<void(const std::filesystem::path&)> act;
  // Draws further controls. May be empty.
  std::function<void()> options;
};
void choose_file(FileRequest request);
// Where the chooser opens next.
void start_in_folder(const std::filesystem::path& folder);

// A dialog's frame. If true, call `ImGui::EndPopup`.
bool begin_dialog(const char* name, const std::string& title, float width);
// The questions and the chooser. False if there is none to draw.
bool draw_question();
bool draw_file_chooser();

}  // namespace chiaro::viewer::ui
