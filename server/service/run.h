#pragma once

namespace chiaro::service {

// The whole of `chiarod`. Gives the exit status, or ends the process itself once it has served.
int run(int argc, char** argv);

}  // namespace chiaro::service
