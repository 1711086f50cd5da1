// The page that Prometheus scrapes.
#pragma once

#include "server/service/access/access.h"
#include "server/service/access/listener.h"
#include "server/service/core/daemon.h"

namespace chiaro::service {

// Answers GET /metrics, one connection at a time. prometheus-cpp's own server wakes while idle.
Listener::Handler metrics_page(Daemon& daemon, const Access& access);

}  // namespace chiaro::service
