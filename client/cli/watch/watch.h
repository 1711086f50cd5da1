#pragma once

#include "client/cli/flags/arguments.h"
#include "client/cli/session/session.h"

namespace chiaro::cli {

// `chiaro watch`: runs until the process is interrupted.
void run_watch(const Arguments& arguments, Session& session);

}  // namespace chiaro::cli
