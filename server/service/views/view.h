#pragma once

#include "server/service/core/daemon.h"

namespace chiaro::service {

// The handler of the View method. Returns when the view ends.
void serve_view(Daemon& daemon, Call& call);

}  // namespace chiaro::service
