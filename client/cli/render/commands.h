#pragma once

#include "client/cli/flags/arguments.h"
#include "client/cli/session/session.h"

namespace chiaro::cli {

// `chiaro render` for one picture.
void run_still(const Arguments& arguments, Session& session);
// `chiaro render` for frames or a video.
void run_sequence(const Arguments& arguments, Session& session);

}  // namespace chiaro::cli
