#include "client/cli/flags/arguments.h"

#include "client/cli/flags/common.h"
#include "proto/base/version.h"

namespace chiaro::cli {
namespace {

void add_listing_commands(Parser& program, Arguments& to) {
  add_command(program, to, Command::styles, "styles", "List the built-in styles", R"(
  chiaro styles
  chiaro styles comics > my.style.yaml)")
      .text("NAME", to.name, "a name", "Print this style's file, to start from");

  Parser scenes = add_command(program, to, Command::list_scenes, "scenes",
                              "List, copy or delete stored scenes", R"(
  chiaro scenes
  chiaro scenes copy shot shot-v2)");
  add_command(scenes, to, Command::list_scenes, "list", "List the stored scenes (the default)", "");
  Parser copy = add_command(scenes, to, Command::copy_scene, "copy", "Copy a scene", "");
  copy.text("NAME", to.scene, "a name", "The scene").required();
  copy.text("NEW_NAME", to.name, "a name", "A name that is not taken").required();
  add_command(scenes, to, Command::delete_scene, "delete",
              "Delete a scene and its history for good", "")
      .text("NAME", to.scene, "a name", "The scene")
      .required();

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
