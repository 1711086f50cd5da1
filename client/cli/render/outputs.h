#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "chiaro/v1/frame.pb.h"
#include "client/cli/flags/arguments.h"
#include "client/lib/assets.h"

namespace chiaro::cli {

// One of the pictures that a command line asks for at each moment.
struct Output {
  pb::RenderSettings settings;
  // The signal's name, which goes into the file name if there are several outputs.
  std::string signal;

  // "a.facing.png" for "a.png".
  std::filesystem::path named_like(const std::filesystem::path& file) const;
};

// Whether the file is a pipe or a device.
bool is_stream(const std::filesystem::path& file);

// One output for each picture that the flags ask for. Images that --aov signals name are added to
// `assets`.
std::vector<Output> plan_outputs(const Arguments& arguments, Assets& assets);

}  // namespace chiaro::cli
