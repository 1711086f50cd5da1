#pragma once

#include "client/viewer/app/viewport.h"
#include "client/viewer/panels/panels.h"

namespace chiaro::viewer {

// The window's layout, its menus and its loop.
class Application {
 public:
  explicit Application(std::optional<Endpoint> endpoint);

  Project& project() { return editor_.project; }
  [[noreturn]] void run();
  // Ends the process without waiting for workers, which may be stuck on the network.
  [[noreturn]] void exit(int status, bool keep_unsaved);
  // Cleans up for the end of the process.
  void close(bool keep_unsaved);

 private:
  struct Command {
    std::string name;
    std::string text;
    const char* keys;
    int key;
    int modifiers;
    ui::Task act;
    bool ticked = false;
  };
  struct Menu {
    std::string title;
    // A separator is drawn between groups.
    std::vector<std::vector<Command>> groups;
  };

  std::vector<Menu> menus();
  void draw_top_bar();
  void draw_left_panel();
  void draw();
  void quit();

  ui::Window window_;
  Editor editor_;
  Viewport viewport_{editor_};
  StyleBrowser styles_;
  Timeline timeline_;
  int left_tab_ = 0;
};

}  // namespace chiaro::viewer
