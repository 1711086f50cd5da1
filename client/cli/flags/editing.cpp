#include "client/cli/flags/common.h"

namespace chiaro::cli {
namespace {

void add_transfers(Parser& program, Arguments& to) {
  Parser push = add_edit_command(program, to, Command::push, "push",
                                 "Store a model or a scene file on the server", R"(
  chiaro push shot.yaml --scene shot
  chiaro push hero.glb --scene hero -s toon

A scene of that name is replaced; `chiaro undo` brings it back.)");
  add_input(push, to).required();

  Parser watch = add_scene_command(program, to, Command::watch, "watch",
                                   "Push a file again whenever it or what it names is saved", R"(
  chiaro watch shot.yaml --scene shot
  chiaro watch hero.glb --scene hero -s my.style.yaml

It runs until Ctrl-C.)");
  add_input(watch, to).required();

  add_scene_command(program, to, Command::pull, "pull",
                    "Save a stored scene, models and images included, as one file",
                    "\n  chiaro pull --scene shot -o shot.yaml")
      .text("-o,--output", to.output, "FILE", "The scene file to write")
      .required();
}

void add_values(Parser& program, Arguments& to) {
  Parser get = add_scene_command(program, to, Command::get, "get", "Print a value as YAML", R"(
  chiaro get --scene shot styles.comics
  chiaro get --scene shot --time 1.5 lights.key.direction)");
  get.text("PATH", to.path, "a path", "The value's path (default: the whole scene)");
  get.number("--time", to.time, "SECONDS", "Apply the tracks at this time");

  Parser set = add_edit_command(program, to, Command::set, "set", "Change values, all or none", R"(
  chiaro set --scene shot 'lights.key.direction=[1,1,0]' background=#203040
  chiaro set --scene shot 'objects."Cube.001"={model: cube.glb, style: toon}')");
  add_assignments(set, "CHANGE", to, "PATH=VALUE in YAML; files that it names are uploaded")
      .required();

  Parser key = add_edit_command(program, to, Command::key, "key", "Add or change keyframes",
                                "\n  chiaro key --scene shot --time 2 'camera.orbit=[90,0]'");
  key.number("--time", to.time, "SECONDS", "When the values hold").required();
  add_assignments(key, "CHANGE", to, "PATH=VALUE in YAML").required();
}

void add_list_edits(Parser& program, Arguments& to) {
  Parser insert =
      add_edit_command(program, to, Command::insert, "insert", "Add an entry to a list", R"(
  chiaro insert --scene shot styles.comics.layers '{name: ink, lines: {width: 2}}')");
  insert.text("PATH", to.path, "a path", "The list").required();
  insert.text("VALUE", to.value, "YAML", "The entry, as YAML").required();
  insert.number("--index", to.index, "N", "The entry's place, from 0 (default: last)");

  Parser move =
      add_edit_command(program, to, Command::move, "move", "Reorder or rename an entry", R"(
  chiaro move --scene shot styles.comics.layers.ink --index 0
  chiaro move --scene shot objects.bunny --name hero)");
  move.text("PATH", to.path, "a path", "The entry").required();
  move.number("--index", to.index, "N", "The entry's new place, from 0");
  move.text("--name", to.name, "NAME", "The entry's new name");

  add_edit_command(program, to, Command::remove, "remove", "Remove entries, or reset values",
                   "\n  chiaro remove --scene shot lights.rim camera.fov")
      .values(
          "PATH", [&to](const std::string& path) { to.paths.push_back(path); }, "",
          "An entry, whose tracks and drivers go too, or a value")
      .required();
}

void add_history(Parser& program, Arguments& to) {
  const std::string skip = "Drop the step instead, when someone else's change blocks it";
  add_scene_command(program, to, Command::undo, "undo", "Take back your last edit",
                    "\n  chiaro undo --scene shot")
      .flag("--skip", to.skip, skip);
  add_scene_command(program, to, Command::redo, "redo", "Restore the edit that you last took back",
                    "\n  chiaro redo --scene shot")
      .flag("--skip", to.skip, skip);
}

}  // namespace

void add_editing_commands(Parser& program, Arguments& to) {
  add_transfers(program, to);
  add_values(program, to);
  add_list_edits(program, to);
  add_history(program, to);
}

}  // namespace chiaro::cli
