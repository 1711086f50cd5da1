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
  // Sets it apart where there are several.
  std::string signal;

  // "a.facing.png" for "a.png".
  std::filesystem::path named_like(const std::filesystem::path& file) const;
};

// A pipe or a device.
bool is_stream(const std::filesystem::path& file);

// Images that signals name join `assets`.
std::vector<Output> plan_outputs(const Arguments& arguments, Assets& assets);

}  // namespace chiaro::cli
