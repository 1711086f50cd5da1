#include "client/cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <sstream>

#include "proto/base/text.h"
#include "proto/base/version.h"
#include "proto/schema/path.h"

namespace chiaro {
namespace {

using CLI::App;
using CLI::Option;

std::optional<double> parse_whole(const std::string& text) {
  const auto number = parse_number(text);
  return number && text.find_first_of(".eE") == std::string::npos ? number : std::nullopt;
}

[[noreturn]] void malformed(const std::string& option, const std::string& form,
                            const std::string& found) {
  throw UsageError(option + ": expected " + form + ", found " + in_quotes(found));
}

// An empty word is nearly always a shell variable that was not set.
Option* add_text(App& app, const std::string& name, std::string& target, const std::string& type,
                 const std::string& help) {
  const auto store = [&target, name, type](const std::string& text) {
    if (text.empty()) malformed(name, type, text);
    target = text;
  };
  return app.add_option_function<std::string>(name, store, help)
      ->type_name(name.starts_with('-') ? type : "");
}

Option* add_number(App& app, const std::string& name, std::optional<double>& target,
                   const std::string& type, const std::string& help) {
  const auto store = [&target, name, whole = type == "N"](const std::string& text) {
    target = whole ? parse_whole(text) : parse_number(text);
    if (!target) malformed(name, whole ? "a whole number" : "a number", text);
  };
  return app.add_option_function<std::string>(name, store, help)->type_name(type);
}

Option* add_assignments(App& app, const std::string& name, Arguments& to, const std::string& help) {
  const auto store = [&to](const std::vector<std::string>& words) {
    for (const std::string& word : words) {
      const size_t equals = find_assignment(word);
      if (equals == std::string::npos || equals == 0) {
        throw UsageError("expected PATH=VALUE, found " + in_quotes(word));
      }
      to.assignments.push_back(
          {std::string(trimmed(word.substr(0, equals))), word.substr(equals + 1)});
    }
  };
  return app.add_option_function<std::vector<std::string>>(name, store, help)->type_name("");
}

App& add_command(App& parent, Arguments& to, Command command, const std::string& name,
                 const std::string& help, const std::string& examples) {
  App& app = *parent.add_subcommand(name, help);
  app.preparse_callback([&to, command](size_t /*remaining*/) { to.command = command; });
  app.footer(examples.empty() ? "" : "Examples:" + examples);
  const auto connection = [](Option* option) { return option->group("Connection"); };
  connection(
      add_text(app, "--server", to.server, "ADDR", "HOST:PORT or unix:PATH [CHIARO_SERVER]"));
  connection(add_text(app, "--token-file", to.token_file, "FILE",
                      "A file that starts with your token [CHIARO_TOKEN: the token]"));
  Option* roots = connection(add_text(app, "--tls-ca", to.tls_ca, "FILE",
                                      "Use TLS, and trust these certificates [CHIARO_TLS_CA]"));
  Option* tls = connection(app.add_flag("--tls", to.tls, "Use TLS for a local server too"));
  connection(app.add_flag("--insecure", to.insecure, "Use no TLS, even for a remote server"))
      ->excludes(roots, tls);
  return app;
}

App& add_scene_command(App& parent, Arguments& to, Command command, const std::string& name,
                       const std::string& help, const std::string& examples) {
  App& app = add_command(parent, to, command, name, help, examples);
  add_text(app, "--scene", to.scene, "NAME", "The stored scene")->required();
  return app;
}

App& add_edit_command(App& parent, Arguments& to, Command command, const std::string& name,
                      const std::string& help, const std::string& examples) {
  App& app = add_scene_command(parent, to, command, name, help, examples);
  add_number(app, "--if-revision", to.expected_revision, "N",
             "Refuse unless the scene is at this revision (0: is new)");
  return app;
}

Option* add_input(App& app, Arguments& to) {
  add_text(app, "-s,--style", to.style, "STYLE", "A style's name or file, for every object");
  return add_text(app, "INPUT", to.input, "a file", "A model, a scene file or builtin:NAME");
}

void add_size(App& app, Arguments& to) {
  const auto store_size = [&to](const std::string& text) {
    const auto sides = split(lower_case(text), 'x');
    const auto width = parse_whole(sides.front());
    const auto height = parse_whole(sides.back());
    if (sides.size() != 2 || !width || !height) malformed("--size", "WxH, as in 1920x1080", text);
    to.size = {*width, *height};
  };
  app.add_option_function<std::string>("--size", store_size, "In pixels (1920x1080)")
      ->type_name("WxH");
}

void add_render(App& top, Arguments& to) {
  App& app = add_command(top, to, Command::render, "render", "Render a model or a scene", R"(
  chiaro render bunny.obj -s comics -o bunny.png
  chiaro render builtin:demo -s my.style.yaml --background '#f4ecd8' -o demo.jpg
  chiaro render shot.yaml --time 1.5 --set 'lights.key.direction=[1,1,1]' -o shot.png
  chiaro render bunny.obj --aov 'curvature,relief: {map: convex}' -o signal.png
  chiaro render --scene shot --aov all -o shot.exr

With an INPUT and no server, a private one is started for this picture.)");
  Option* input = add_input(app, to);
  add_text(app, "--scene", to.scene, "NAME", "A stored scene, in place of INPUT")->excludes(input);
  add_text(app, "-o,--output", to.output, "OUT", "A .png, .jpg or .exr file")->required();
  add_size(app, to);
  add_number(app, "--samples", to.samples, "N", "For each pixel; 1 is no anti-aliasing (8)");
  add_number(app, "--time", to.time, "SECONDS", "The moment to show (0)");
  add_number(app, "--depth", to.depth, "N", "Bits for each channel of a PNG: 8 or 16 (8)");
  add_text(app, "--background", to.background, "COLOR", "In place of the scene's");
  add_assignments(app, "--set", to, "Change a value for this picture; may be repeated")
      ->type_name("PATH=VALUE")
      ->allow_extra_args(false);
  app.add_option("--aov", to.aovs, "Signals to show in place of the style, or an EXR's passes")
      ->type_name("LIST")
      ->allow_extra_args(false);
}

void add_transfers(App& top, Arguments& to) {
  App& push = add_edit_command(top, to, Command::push, "push",
                               "Store a model or a scene file on the server", R"(
  chiaro push shot.yaml --scene shot
  chiaro push hero.glb --scene hero -s toon

A scene of that name is replaced; `chiaro undo` brings it back.)");
  add_input(push, to)->required();
  App& pull = add_scene_command(top, to, Command::pull, "pull",
                                "Save a stored scene, models and images included, as one file",
                                "\n  chiaro pull --scene shot -o shot.yaml");
  add_text(pull, "-o,--output", to.output, "FILE", "The scene file to write")->required();
}

void add_values(App& top, Arguments& to) {
  App& get = add_scene_command(top, to, Command::get, "get", "Print a value as YAML", R"(
  chiaro get --scene shot styles.comics
  chiaro get --scene shot --time 1.5 lights.key.direction)");
  add_text(get, "PATH", to.path, "a path", "The whole scene by default");
  add_number(get, "--time", to.time, "SECONDS", "Apply the tracks at this time");

  App& set = add_edit_command(top, to, Command::set, "set", "Change values, all or none", R"(
  chiaro set --scene shot 'lights.key.direction=[1,1,0]' background=#203040
  chiaro set --scene shot 'objects."Cube.001"={model: cube.glb, style: toon}')");
  add_assignments(set, "PATH=VALUE", to, "VALUE is YAML; files that it names are uploaded")
      ->required();

  App& key = add_edit_command(top, to, Command::key, "key", "Add or change keyframes",
                              "\n  chiaro key --scene shot --time 2 'camera.orbit=[90,0]'");
  add_number(key, "--time", to.time, "SECONDS", "When the values hold")->required();
  add_assignments(key, "PATH=VALUE", to, "VALUE is YAML")->required();
}

void add_list_edits(App& top, Arguments& to) {
  App& insert = add_edit_command(top, to, Command::insert, "insert", "Add an entry to a list", R"(
  chiaro insert --scene shot styles.comics.layers '{name: ink, lines: {width: 2}}')");
  add_text(insert, "PATH", to.path, "a path", "The list")->required();
  add_text(insert, "VALUE", to.value, "YAML", "The entry, as YAML")->required();
  add_number(insert, "--index", to.index, "N", "Its place, from 0; last by default");

  App& move = add_edit_command(top, to, Command::move, "move", "Reorder or rename an entry", R"(
  chiaro move --scene shot styles.comics.layers.ink --index 0
  chiaro move --scene shot objects.bunny --name hero)");
  add_text(move, "PATH", to.path, "a path", "The entry")->required();
  add_number(move, "--index", to.index, "N", "Its new place, from 0");
  add_text(move, "--name", to.name, "NAME", "Its new name");

  add_edit_command(top, to, Command::remove, "remove", "Remove entries, or reset values",
                   "\n  chiaro remove --scene shot lights.rim camera.fov")
      .add_option("PATH", to.paths, "Tracks and drivers on it go too")
      ->type_name("")
      ->required();

  const std::string skip = "Drop the step instead, when someone else's change blocks it";
  add_scene_command(top, to, Command::undo, "undo", "Take back your last edit",
                    "\n  chiaro undo --scene shot")
      .add_flag("--skip", to.skip, skip);
  add_scene_command(top, to, Command::redo, "redo", "Restore the edit that you last took back",
                    "\n  chiaro redo --scene shot")
      .add_flag("--skip", to.skip, skip);
}

Option* add_points(App& app, const std::string& name, Arguments& to, const std::string& help) {
  const auto store = [&to, name](const std::string& text) {
    std::istringstream words(text);
    for (std::string word; words >> word;) {
      const auto parts = split(word, ',');
      const auto x = parse_number(parts.front());
      const auto y = parts.size() > 1 ? parse_number(parts[1]) : std::nullopt;
      const auto pressure = parts.size() == 3 ? parse_number(parts[2]) : 1.0;
      if (!x || !y || !pressure || parts.size() > 3) malformed(name, "X,Y as in 0.5,0.25", word);
      to.points.push_back({*x, *y, *pressure});
    }
    if (to.points.empty() || (to.command == Command::pick && to.points.size() > 1)) {
      malformed(name, "X,Y as in 0.5,0.25", text);
    }
  };
  return app.add_option_function<std::string>(name, store, help)->required();
}

void add_choice(App& app, const std::string& name, std::string& target,
                const std::vector<std::string>& choices, const std::string& help) {
  const std::string form = joined(choices, "|");
  const auto store = [&target, name, choices, form](const std::string& text) {
    target = lower_case(text);
    if (std::ranges::count(choices, target) == 0) malformed(name, form, text);
  };
  app.add_option_function<std::string>(name, store, help)->type_name(form);
}

void add_painting(App& top, Arguments& to) {
  App& paint = add_edit_command(top, to, Command::paint, "paint", "Paint light or shade", R"(
  chiaro paint --scene shot --layer styles.toon.layers.cel --mode dark --radius 12 \
      --points "0.48,0.55 0.5,0.56 0.52,0.55")");
  add_text(paint, "--layer", to.path, "PATH", "Such as styles.toon.layers.cel")->required();
  add_choice(paint, "--brush", to.brush, {"boundary", "intensity", "smooth", "erase"},
             "(boundary)");
  add_choice(paint, "--mode", to.mode, {"light", "dark"}, "(light)");
  add_number(paint, "--radius", to.radius, "PX", "In 1/1080 of the picture's height")->required();
  add_points(paint, "--points", to, "From 0,0 at the top left to 1,1")
      ->type_name("\"X,Y[,PRESSURE] ...\"");
  add_number(paint, "--margin", to.margin, "PX", "Over which a boundary stroke fades (the radius)");
  add_number(paint, "--strength", to.strength, "AMOUNT",
             "Of intensity (0.25), smooth and erase (1)");
  add_number(paint, "--threshold", to.threshold, "VALUE", "The level that a boundary stroke moves");
  add_text(paint, "--object", to.name, "NAME", "The first one along the stroke by default");
  add_choice(paint, "--follows", to.follows, {"time", "light"},
             "What the stroke is keyed on (time)");
  add_text(paint, "--node", to.node, "NAME", "Against which the light's pose is measured");

  App& pick =
      add_scene_command(top, to, Command::pick, "pick", "Tell what a picture shows at a point",
                        "\n  chiaro pick --scene shot 0.5,0.4");
  add_points(pick, "POINT", to, "X,Y from 0,0 at the top left to 1,1")->type_name("");

  for (App* app : {&paint, &pick}) {
    add_size(*app, to);
    add_number(*app, "--time", to.time, "SECONDS", "The moment that the picture shows (0)");
    add_assignments(*app, "--set", to, "Change a value for this picture; may be repeated")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
  }
}

void add_listings(App& top, Arguments& to) {
  App& styles = add_command(top, to, Command::styles, "styles", "List the built-in styles", R"(
  chiaro styles
  chiaro styles comics > my.style.yaml)");
  add_text(styles, "NAME", to.name, "a name", "Print this style's file, to start from");

  App& scenes =
      add_command(top, to, Command::list_scenes, "scenes", "List, copy or delete stored scenes", R"(
  chiaro scenes
  chiaro scenes copy shot shot-v2)");
  scenes.require_subcommand(0, 1);
  add_command(scenes, to, Command::list_scenes, "list", "List them (the default)", "");
  App& copy = add_command(scenes, to, Command::copy_scene, "copy", "Copy a scene", "");
  add_text(copy, "NAME", to.scene, "a name", "The scene")->required();
  add_text(copy, "NEW_NAME", to.name, "a name", "A name that is not taken")->required();
  App& erase = add_command(scenes, to, Command::delete_scene, "delete",
                           "Delete a scene and its history for good", "");
  add_text(erase, "NAME", to.scene, "a name", "The scene")->required();

  add_command(top, to, Command::status, "status", "Show the server's device, limits and counters",
              "\n  chiaro status --server gpu-box:7411 --token-file token");
}

void check_command_name(App& top, const std::string& word) {
  std::vector<std::string> names;
  for (const App* command : top.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::count(names, word) != 0) return;
  throw UsageError("there is no command " + in_quotes(word) + suggestion(word, names));
}

}  // namespace

std::optional<Arguments> parse_arguments(int count, const char* const* words) {
  Arguments arguments;
  App top("Stylized shading for 3D models.", "chiaro");
  top.set_version_flag("--version", std::string("chiaro ") + version());
  top.require_subcommand(1);
  add_render(top, arguments);
  add_transfers(top, arguments);
  add_values(top, arguments);
  add_list_edits(top, arguments);
  add_painting(top, arguments);
  add_listings(top, arguments);
  top.footer(R"(Start with:
  chiaro render builtin:demo -s comics -o demo.png
  chiaro COMMAND --help

Stored scenes live in a running chiarod, at 127.0.0.1:7411 by default.)");

  if (count < 2) throw UsageError("name a command; `chiaro --help` lists them");
  check_command_name(top, words[1]);
  try {
    top.parse(count, words);
  } catch (const CLI::Success& request) {
    top.exit(request);
    return {};
  } catch (const CLI::ParseError& error) {
    const auto given = top.get_subcommands();
    throw UsageError(std::string(error.what()) + "; see `chiaro " +
                     (given.empty() ? "" : given[0]->get_name() + " ") + "--help`");
  }
  if (arguments.command == Command::render && arguments.input.empty() && arguments.scene.empty()) {
    throw UsageError("render needs an INPUT or --scene NAME");
  }
  if (arguments.command == Command::move && !arguments.index && arguments.name.empty()) {
    throw UsageError("move needs --index or --name");
  }
  return arguments;
}

}  // namespace chiaro
