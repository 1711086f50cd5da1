#include <algorithm>
#include <array>

#include "client/cli/flags/common.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

void add_output_flags(Parser& parser, Arguments& to) {
  const Flag input = add_input(parser, to);
  parser.text("--scene", to.scene, "NAME", "A stored scene, in place of INPUT").excludes(input);
  parser
      .text("-o,--output", to.output, "OUT",
            "A .png, .jpg or .exr file, with #### for a frame's number; or a .mp4, .webm, .mov or "
            ".gif video")
      .required();
  add_picture_flags(parser, to);
  parser.number("--samples", to.samples, "N",
                "Samples for each pixel; 1 is no anti-aliasing (default: 8)");
  parser.number("--depth", to.depth, "N", "Bits for each channel of a PNG: 8 or 16 (default: 8)");
  parser.text("--background", to.background, "COLOR", "A background in place of the scene's");
  parser.values(
      "--aov", [&to](const std::string& list) { to.aovs.push_back(list); }, "LIST",
      "Signals to show in place of the style, or an EXR file's passes");
  parser.flag("--json", to.json, "Print progress and results as lines of JSON");
}

Parser add_sequence_flags(const Parser& command, Arguments& to) {
  Parser parser = command.under("Sequences");
  const auto store_frames = [&to](const std::string& text) {
    to.all_frames = lower_case(text) == "all";
    if (!to.all_frames) to.frames = parse_frames("--frames", text);
  };
  parser.value("--frames", store_frames, "FRAMES",
               "Such as 1-48, 1,5,10-20 or 1-99x2; all is the whole animation");
  parser.value(
      "--fps", [&to](const std::string& text) { to.fps = FrameRate::parse(text); }, "RATE",
      "Frames a second, such as 25 or 30000/1001; frame n is at n / RATE (default: 24)");
  parser.flag("--turntable", to.turntable,
              "Circle the camera once in the course of the frames (default: in 4 seconds)");
  const auto store_turn = [&to](const std::string& text) {
    to.turn = Turntable::over(parse_frames("--turntable-range", text));
    to.turntable = true;
  };
  parser.value("--turntable-range", store_turn, "FRAMES",
               "A turntable that goes round in these frames, whichever are rendered");
  parser.flag("--resume", to.resume, "Keep the finished frames of the same scene and settings");
  return parser;
}

void add_render(Parser& program, Arguments& to) {
  Parser render = add_command(program, to, Command::render, "render",
                              "Render a picture, a sequence of frames or a video", R"(
  chiaro render bunny.obj -s comics -o bunny.png
  chiaro render builtin:demo -s my.style.yaml --background '#f4ecd8' -o demo.jpg
  chiaro render shot.yaml --time 1.5 --set 'lights.key.direction=[1,1,1]' -o shot.png
  chiaro render bunny.obj --aov 'curvature,relief: {map: convex}' -o signal.png
  chiaro render --scene shot --frames 1-48 --resume --aov all -o 'frames/shot.####.exr'
  chiaro render builtin:demo -s toon --turntable -o demo.mp4

With an INPUT and no server, a private daemon is started for this command.)");
  add_output_flags(render, to);
  render.number("--time", to.time, "SECONDS", "The moment that one picture shows (default: 0)");
  render.text("--device", to.device, "ID",
              "Start a private daemon on this GPU, named as for chiarod");
  add_sequence_flags(render, to)
      .number("--reconnect-timeout", to.reconnect, "SECONDS",
              "How long to wait for a server that is lost midway (default: 120)");
}

void store_sbatch_option(const std::string& option, Arguments& to) {
  if (!option.starts_with('-')) malformed("--sbatch", "one option, as in --time=30", option);
  constexpr std::array taken = {"-a", "--array", "-W", "--wait", "--wrap", "--test-only"};
  const std::string name = option.substr(0, option.starts_with("--") ? option.find('=') : 2);
  if (std::ranges::count(taken, name) != 0) {
    throw UsageError("--sbatch: " + name + " would get in the way of the farm's own job array");
  }
  to.sbatch_options.push_back(option);
}

void add_farm(Parser& program, Arguments& to) {
  Parser farm = add_command(program, to, Command::farm, "farm",
                            "Render a sequence or a video on a Slurm cluster", R"(
  chiaro farm shot.yaml --frames 1-240 -o 'frames/shot.####.png'
  chiaro farm --scene shot --frames all -o shot.mp4 --sbatch=--partition=gpu --sbatch=--time=30

The nodes must see OUT's folder and this program under the same paths. Ctrl-C cancels the tasks.)");
  add_output_flags(farm, to);
  add_sequence_flags(farm, to);
  Parser slurm = farm.under("Slurm");
  slurm.number("--chunk", to.chunk, "N", "Frames for each task (default: 10)");
  slurm.number("--max-tasks", to.max_tasks, "N", "Tasks that may run at once (default: no limit)");
  slurm.number("--retries", to.retries, "N",
               "How often missing frames are submitted again (default: 2)");
  slurm.values(
      "--sbatch", [&to](const std::string& option) { store_sbatch_option(option, to); }, "OPTION",
      "Pass an option such as --partition=gpu on to sbatch; may be repeated");
  slurm.text("--device", to.device, "ID",
             "Every task's GPU, named as for chiarod (default: the one that Slurm gives it)");
  slurm.flag("--dry-run", to.dry_run, "Print the job, and neither submit nor write anything");
}

}  // namespace

void add_rendering_commands(Parser& program, Arguments& to) {
  add_render(program, to);
  add_farm(program, to);
}

bool is_video(const std::filesystem::path& file) {
  const std::string format = lower_case(file.extension().string());
  return format == ".mp4" || format == ".webm" || format == ".mov" || format == ".gif";
}

bool is_sequence(const Arguments& arguments) {
  return !arguments.frames.empty() || arguments.all_frames || arguments.turntable ||
         is_video(arguments.output);
}

void check_rendering_flags(const Arguments& arguments) {
  const auto forbid = [](bool is_wrong, const std::string& message) {
    if (is_wrong) throw UsageError(message);
  };
  const bool is_farm = arguments.command == Command::farm;
  forbid(arguments.input.empty() && arguments.scene.empty(),
         std::string(is_farm ? "farm" : "render") + " needs an INPUT or --scene NAME");
  forbid(!is_farm && !arguments.device.empty() &&
             !(arguments.server.empty() && arguments.scene.empty()),
         "--device starts a private daemon, so it goes with neither --server nor --scene");
  forbid(arguments.json && arguments.output == "/dev/stdout",
         "--json and the picture cannot share the standard output");
  if (is_sequence(arguments)) {
    return forbid(arguments.time.has_value(),
                  "--time is for one picture, and goes with no --frames, --turntable or video");
  }
  forbid(is_farm, "farm needs --frames or --turntable");
  forbid(arguments.fps.has_value(), "--fps needs --frames or --turntable");
  forbid(arguments.resume, "--resume needs --frames or --turntable");
  forbid(arguments.reconnect.has_value(), "--reconnect-timeout needs --frames or --turntable");
}

}  // namespace chiaro::cli
