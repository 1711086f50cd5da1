#pragma once

#include <array>
#include <filesystem>

#include "client/viewer/model/document.h"
#include "client/viewer/model/picture.h"
#include "client/viewer/model/recovery.h"

namespace chiaro::viewer {

// Opens, saves and autosaves the scene.
//
// A file opens as a scratch scene, which is the viewer's own and goes when it is closed. A scene
// that was opened by name stays on its server, so it has nothing to save.
class Project {
 public:
  Project(Server& server, Document& document, Picture& picture)
      : server_(server), document_(document), picture_(picture) {}

  // `style` may be empty, and so may `failed`.
  void open(const std::string& input, const std::string& style, Worker::Failed failed = {});
  void open_stored(const std::string& scene, const std::string& style, Worker::Failed failed = {});
  void offer_recovery();
  // Before each frame, after the document's.
  void update();
  // Puts our copy of the scene on a server that has lost it.
  void restore();

  // Runs `then`, once edits have landed, files are written, and the user has saved unsaved work or
  // given it up.
  void guard(const ui::Task& then);
  // Asks for a file the first time. `then` may be empty.
  void save(const ui::Task& then = {});
  void save_as(const ui::Task& then = {});
  // Saves a style file with its animated values sampled at `time`.
  void save_style(const std::string& style, double time);
  void export_frame();
  // Before the process ends. With `keep`, unsaved work is offered at the next start.
  void close(bool keep);

  bool is_leaving() const { return leaving_.has_value(); }
  const std::string& title() const { return title_; }
  bool is_open() const { return !document_.name().empty(); }
  bool unsaved() const { return unsaved_; }
  // What a worker is doing for the user; empty if nothing.
  std::string activity() const { return worker_.busy() ? activity_ : ""; }

 private:
  struct Opened {
    std::string name;
    std::string title;
    bool scratch = true;
    // The autosave that the scene came from, if it was recovered.
    std::shared_ptr<Recovery> recovered;
  };

  // On the worker. Gives the task that makes the stored scene the current one.
  ui::Task adopt(const Opened& opened);
  void recover(const std::shared_ptr<Recovery>& copy);
  void autosave();
  void continue_leaving();
  void ask_about_unsaved(const ui::Task& then);
  void write_scene(const std::filesystem::path& file, const ui::Task& then);
  void delete_scratch(const std::string& name);

  Server& server_;
  Document& document_;
  Picture& picture_;

  std::string title_;
  bool scratch_ = true;
  std::filesystem::path file_;
  // Null for recovered work, which matches no file.
  std::shared_ptr<const pb::Scene> saved_;
  std::shared_ptr<const pb::Scene> compared_;
  bool differs_from_file_ = false;
  bool unsaved_ = false;

  std::shared_ptr<Recovery> recovery_ = std::make_shared<Recovery>();
  std::shared_ptr<const pb::Scene> autosaved_;
  Link link_ = Link::connected;
  double restore_at_ = 0;
  std::array<double, 2> export_size_{1920, 1080};

  // What `guard` waits to do.
  struct Leaving {
    ui::Task then;
    // When to ask about a file that is still being written.
    double ask_at = 0;
    bool waits_for_files = true;
  };
  std::optional<Leaving> leaving_;
  int pending_writes_ = 0;

  std::string activity_;
  Worker worker_;
  Worker autosaver_;
};

}  // namespace chiaro::viewer
