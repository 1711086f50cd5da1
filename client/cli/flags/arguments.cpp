#include "client/cli/flags/arguments.h"

#include "client/cli/flags/common.h"
#include "proto/base/version.h"

namespace chiaro::cli {
namespace {

void add_scenes_command(Parser& program, Arguments& to) {
  Parser scenes = add_command(program, to, Command::list_scenes, "scenes",
                              "List, copy, delete, restore, trim or check stored scenes", R"(
  chiaro scenes
  chiaro scenes copy shot shot-v2
  chiaro scenes restore shot)");
  const auto add = [&](Command command, const char* name, const char* help) {
    return add_command(scenes, to, command, name, help, "");
  };
  const auto add_with_name = [&](Command command, const char* name, const char* help) {
    Parser parser = add(command, name, help);
    parser.text("NAME", to.scene, "a name", "The scene").required();
    return parser;
  };
  for (Parser list : {scenes, add(Command::list_scenes, "list",
                                  "List the stored scenes and their disk use (the default)")}) {
    list.flag("--trash", to.trash, "List the deleted and replaced scenes that can be restored");
  }
  add_with_name(Command::copy_scene, "copy", "Copy a scene")
      .text("NEW_NAME", to.name, "a name", "A name that is not taken")
      .required();
  add_with_name(Command::delete_scene, "delete", "Move a scene and its history to the trash")
      .flag("--for-good", to.for_good, "Free its space now, with all that the trash has of it");
  Parser restore =
      add_with_name(Command::restore_scene, "restore", "Bring back a deleted or replaced scene");
  restore.number("--revision", to.revision, "N", "Which of the trash's (default: the newest)");
  restore.text("--as", to.name, "NEW_NAME", "Under a name that is not taken");
  add_with_name(Command::trim_history, "trim", "Drop a scene's undo steps and replaced versions")
      .number("--keep", to.keep, "N", "Keep so many of each, for each user (default: 0)");
  add(Command::empty_trash, "empty-trash", "Free the space of deleted and replaced scenes")
      .text("NAME", to.scene, "a name", "Only this scene's");
  add(Command::check_scenes, "check", "Look for damage in scenes, history and blobs")
      .text("NAME", to.scene, "a name", "Only this scene");
}

void add_listing_commands(Parser& program, Arguments& to) {
  add_command(program, to, Command::styles, "styles", "List the built-in styles", R"(
  chiaro styles
  chiaro styles comics > my.style.yaml)")
      .text("NAME", to.name, "a name", "Print this style's file, to start from");

  add_scenes_command(program, to);

  Parser jobs = add_command(program, to, Command::list_jobs, "jobs",
                            "List or cancel the server's views and renders", R"(
  chiaro jobs
  chiaro jobs cancel 5f0c2a9be1d47a36)");
  add_command(jobs, to, Command::list_jobs, "list",
              "List who holds and waits for what (the default)", "");
  add_command(jobs, to, Command::cancel_jobs, "cancel",
              "Cancel your own jobs, or anyone's with an operator's token", "")
      .values(
          "ID", [&to](const std::string& id) { to.job_ids.push_back(id); }, "",
          "A job's id, as `chiaro jobs` lists it")
      .required();

  add_command(program, to, Command::status, "status",
              "Show the server's device, limits and counters",
              "\n  chiaro status --server gpu-box:7411 --token-file token");
}

void check_combination(const Arguments& arguments) {
  if (arguments.command == Command::render || arguments.command == Command::farm) {
    check_rendering_flags(arguments);
  }
  if (arguments.command == Command::move && !arguments.index && arguments.name.empty()) {
    throw UsageError("move needs --index or --name");
  }
}

}  // namespace

std::optional<Arguments> parse_arguments(int count, const char* const* words) {
  Arguments arguments;
  Parser program("chiaro", version(), "Stylized shading for 3D models.", R"(Start with:
  chiaro render builtin:demo -s comics -o demo.png
  chiaro COMMAND --help

Stored scenes live in a running chiarod, at 127.0.0.1:7411 by default.)");
  add_rendering_commands(program, arguments);
  // Declared only for the help: `main` hands `view` and its flags to chiaro-view.
  program.command("view", "Open a window to look at a scene and edit it live", "", [] {});
  add_editing_commands(program, arguments);
  add_painting_commands(program, arguments);
  add_listing_commands(program, arguments);
  if (!program.parse(count, words)) return {};
  check_combination(arguments);
  return arguments;
}

}  // namespace chiaro::cli
