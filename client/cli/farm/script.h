#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/cli/flags/frame_list.h"

namespace chiaro::cli {

// Quotes any text as a single shell word.
std::string shell_word(const std::string& text);

// The batch script of a job array, whose task N renders chunk N.
struct FarmScript {
  // `chiaro render` and all of its flags but --frames and --device.
  std::vector<std::string> command;
  // Empty for the GPU that Slurm gives the task.
  std::string device;
  // Each task appends to JOB_TASK.log in this folder.
  std::filesystem::path log_folder;
  std::vector<FrameList> chunks;

  std::string text() const;
};

}  // namespace chiaro::cli
