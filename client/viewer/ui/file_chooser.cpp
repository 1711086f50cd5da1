#include <GLFW/glfw3.h>
#include <imgui_stdlib.h>

#include <algorithm>
#include <optional>

#include "client/lib/endpoint.h"
#include "client/viewer/ui/dialogs.h"
#include "client/viewer/ui/wake.h"
#include "client/viewer/ui/widgets.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/text.h"

namespace chiaro::viewer::ui {
namespace {

namespace fs = std::filesystem;

struct Entry {
  std::string name;
  bool is_folder;
};

class Chooser {
 public:
  Chooser(FileRequest request, const fs::path& folder) : request_(std::move(request)) {
    enter(request_.suggestion.has_parent_path() ? request_.suggestion.parent_path() : folder);
    name_ = request_.suggestion.filename();
  }

  // False once it is closed.
  bool draw() {
    if (!begin_dialog("files", request_.title, 640)) return true;
    draw_place();
    draw_entries();
    if (request_.options) request_.options();
    draw_name();
    if (ImGui::IsKeyPressed(GLFW_KEY_ESCAPE)) open_ = false;
    if (!open_) ImGui::CloseCurrentPopup();
    ImGui::EndPopup();
    return open_;
  }

  const fs::path& folder() const { return folder_; }

 private:
  bool saves() const { return !request_.suggestion.empty(); }
  bool accepts(const fs::path& file) const {
    return std::ranges::count(request_.extensions, lower_case(file.extension().string())) != 0;
  }

  void enter(const fs::path& place) {
    std::error_code error;
    const fs::path folder = fs::canonical(place, error);
    fs::directory_iterator at =
        error ? fs::directory_iterator() : fs::directory_iterator(folder, error);
    problem_ = error ? place.string() + ": " + error.message() : "";
    if (error) return;
    folder_ = folder;
    entries_.clear();
    for (; !error && at != fs::directory_iterator(); at.increment(error)) {
      std::error_code ignored;
      const Entry entry{at->path().filename(), at->is_directory(ignored)};
      if (!entry.name.starts_with('.') && (entry.is_folder || accepts(entry.name))) {
        entries_.push_back(entry);
      }
    }
    std::ranges::sort(entries_, {}, [](const Entry& entry) {
      return std::pair(!entry.is_folder, lower_case(entry.name));
    });
  }

  void draw_place() {
    if (icon_button("files/up", icon::up, "The folder above")) enter(folder_.parent_path());
    ImGui::SameLine();
    if (icon_button("files/home", icon::home, "Home")) enter(environment_variable("HOME"));
    ImGui::SameLine();
    std::string place = folder_;
    if (text_field("files/folder", place, ImGui::GetContentRegionAvail().x)) enter(place);
  }

  void draw_entries() {
    ImGui::PushStyleColor(ImGuiCol_ChildBg, color::well);
    ImGui::BeginChild("entries", {0, std::min(320.0F, ImGui::GetIO().DisplaySize.y - 280)}, false,
                      ImGuiWindowFlags_AlwaysUseWindowPadding);
    ImGui::PopStyleColor();
    std::optional<Entry> opened;
    ImGuiListClipper clipper;
    clipper.Begin(static_cast<int>(entries_.size()));
    while (clipper.Step()) {
      for (int i = clipper.DisplayStart; i < clipper.DisplayEnd; ++i) {
        const Entry& entry = entries_[i];
        const bool clicked = list_row("files/entry/" + entry.name, entry.name == name_, 22);
        if (clicked && !entry.is_folder) name_ = entry.name;
        if (ImGui::IsItemHovered() && ImGui::IsMouseDoubleClicked(0)) opened = entry;
        const ImRect row = item_box();
        draw_text({row.Min + ImVec2(6, 0), row.Max}, entry.is_folder ? icon::folder : icon::file,
                  entry.is_folder ? color::accent : color::faint);
        draw_text({row.Min + ImVec2(30, 0), row.Max}, entry.name, color::text);
      }
    }
    if (entries_.empty()) paragraph("No " + joined(request_.extensions) + " files here.");
    if (opened) ImGui::SetScrollY(0);
    ImGui::EndChild();
    if (opened) opened->is_folder ? enter(folder_ / opened->name) : accept();
  }

  void draw_name() {
    label("Name", color::label, 44);
    ImGui::SameLine();
    if (ImGui::IsWindowAppearing() || std::exchange(refocus_, false)) ImGui::SetKeyboardFocusHere();
    ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x - 2 * 96);
    request_glyphs(name_);
    bool entered = ImGui::InputText(
        "##name", &name_, ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll);
    mark("files/name");
    ImGui::SameLine();
    const bool replaces = !to_replace_.empty() && to_replace_ == named_file();
    entered |= button("files/accept", replaces ? "Replace" : request_.verb, Look::chosen, 90);
    ImGui::SameLine();
    if (button("files/cancel", "Cancel", Look::plain, 90)) open_ = false;
    label(problem_, color::key);
    mark_state("problem", problem_);
    if (entered) accept();
  }

  fs::path typed_path() const {
    return folder_ /
           (name_.starts_with("~/") ? environment_variable("HOME") + name_.substr(1) : name_);
  }
  fs::path named_file() const {
    fs::path file = typed_path();
    if (saves() && !accepts(file)) file += request_.extensions.front();
    return file;
  }

  void accept() {
    refocus_ = true;
    std::error_code ignored;
    if (fs::is_directory(typed_path(), ignored)) {
      enter(typed_path());
      name_ = request_.suggestion.filename();
      return;
    }
    const fs::path file = named_file();
    const bool exists = fs::exists(file, ignored);
    try {
      if (!saves() && !exists) reject("There is no file {}.", file.string());
      if (saves()) check_writable(file);
      if (saves() && exists && std::exchange(to_replace_, file) != file) {
        reject("{} exists already. Replace it?", file.filename().string());
      }
    } catch (const Error& error) {
      problem_ = error.what();
      return;
    }
    folder_ = file.parent_path();
    open_ = false;
    post([act = request_.act, file] { act(file); });
  }

  FileRequest request_;
  fs::path folder_;
  std::vector<Entry> entries_;
  std::string name_;
  std::string problem_;
  fs::path to_replace_;
  bool refocus_ = false;
  bool open_ = true;
};

std::optional<Chooser> chooser;
fs::path last_folder = ".";

}  // namespace

void choose_file(FileRequest request) {
  chooser.emplace(std::move(request), last_folder);
  wake_after(0);
}

void start_in_folder(const fs::path& folder) { last_folder = folder; }

bool draw_file_chooser() {
  if (!chooser) return false;
  if (!chooser->draw()) {
    last_folder = chooser->folder();
    chooser.reset();
  }
  return true;
}

}  // namespace chiaro::viewer::ui
