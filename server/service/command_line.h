#pragma once

#include <optional>

#include "server/service/support/options.h"

namespace chiaro::service {

// Gives the exit status if there is nothing more to do: after help, or a malformed command line.
std::optional<int> parse_options(int argc, char** argv, Options& options);

}  // namespace chiaro::service
