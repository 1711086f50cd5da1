#pragma once

#include <optional>
#include <string>

#include "client/lib/server_choice.h"

namespace chiaro::viewer {

struct ViewArguments {
  std::string input;
  std::string scene;
  std::string style;
  ServerChoice server;
};

// Empty once it has printed help or the version. Throws for a malformed command line.
std::optional<ViewArguments> parse_view_arguments(int count, const char* const* words);

}  // namespace chiaro::viewer
