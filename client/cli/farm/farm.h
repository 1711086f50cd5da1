#pragma once

#include "client/cli/flags/arguments.h"
#include "client/cli/session/session.h"

namespace chiaro::cli {

// `chiaro farm`: renders a sequence as Slurm job arrays.
void run_farm(const Arguments& arguments, Session& session);

}  // namespace chiaro::cli
