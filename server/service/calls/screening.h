#pragma once

#include "server/service/core/daemon.h"

namespace chiaro::service {

// Runs on every call's first request, before its handler sees it. It refuses a scene or a blob that
// the caller's token does not reach, and enters the scene in the job table. It goes by the fields'
// names, so a new method is covered if its request calls the scene `scene`.
void screen_request(Daemon& daemon, const Caller& caller, const google::protobuf::Message& request);

}  // namespace chiaro::service
