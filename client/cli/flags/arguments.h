// The command line, checked for form only. Whether its values make sense is for the commands.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags/frame_list.h"

namespace chiaro::cli {

enum class Command {
  render,
  farm,
  push,
  watch,
  pull,
  get,
  set,
  key,
  insert,
  move,
  remove,
  undo,
  redo,
  paint,
  pick,
  styles,
  list_scenes,
  copy_scene,
  delete_scene,
  restore_scene,
  trim_history,
  empty_trash,
  check_scenes,
  list_jobs,
  cancel_jobs,
  status,
};

struct Assignment {
  std::string path;
  std::string value;
};

// Numbers are doubles so that none wraps around before its range is checked.
struct Arguments {
  Command command = Command::status;

  std::string server;
  std::string token_file;
  std::string tls_ca;
  bool tls = false;
  bool insecure = false;

  std::string input;
  std::string scene;
  std::string style;
  std::string output;

  std::optional<std::pair<double, double>> size;
  std::optional<double> samples;
  std::optional<double> time;
  std::optional<double> depth;
  std::string background;
  std::vector<std::string> aovs;
  std::string device;
  bool json = false;

  FrameList frames;
  bool all_frames = false;
  std::optional<FrameRate> fps;
  bool turntable = false;
  std::optional<Turntable> turn;
  bool resume = false;
  std::optional<double> reconnect;

  std::optional<double> chunk;
  std::optional<double> max_tasks;
  std::optional<double> retries;
  std::vector<std::string> sbatch_options;
  bool dry_run = false;

  std::vector<Assignment> assignments;
  std::vector<std::string> paths;
  std::string path;
  std::string value;
  std::string name;
  std::optional<double> index;
  std::optional<double> expected_revision;
  bool skip = false;
  bool trash = false;
  bool for_good = false;
  std::optional<double> revision;
  std::optional<double> keep;
  std::vector<std::string> job_ids;

  // Each is x, y and pressure.
  std::vector<std::array<double, 3>> points;
  std::string brush = "boundary";
  std::string mode = "light";
  std::string follows = "time";
  std::string node;
  std::optional<double> radius;
  std::optional<double> margin;
  std::optional<double> strength;
  std::optional<double> threshold;
};

// Whether the file's extension is that of a video.
bool is_video(const std::filesystem::path& file);

// Whether the command line asks for frames or a video rather than one picture.
bool is_sequence(const Arguments& arguments);

// Empty if the command line asked for help or the version, which is then printed. Throws
// `UsageError`.
std::optional<Arguments> parse_arguments(int count, const char* const* words);

}  // namespace chiaro::cli
