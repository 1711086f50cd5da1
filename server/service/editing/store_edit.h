#pragma once

#include "server/service/core/daemon.h"

namespace chiaro::service {

// Applies a batch of edits and commits it as one revision. EditScene and views both come here.
pb::EditSceneResponse store_edit(Daemon& daemon, const pb::EditSceneRequest& request,
                                 const Caller& caller);

}  // namespace chiaro::service
