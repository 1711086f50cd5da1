// All that knows gRPC: connections, health, reflection, and a thread for each call.
#pragma once

#include <map>

#include "server/service/access/access.h"
#include "server/service/access/listener.h"
#include "server/service/transport/call.h"

namespace chiaro::service {

class Transport {
 public:
  // Serves at once. `methods` go by their names within chiaro.v1.Chiaro. A client that for
  // `stall_limit` neither sends what is due nor reads what is sent loses its call. A call
  // also ends when its token is withdrawn or changed.
  Transport(const Listener& listener, Access& access, std::map<std::string, Method> methods,
            std::chrono::seconds stall_limit);
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  // Ends every call as UNAVAILABLE, now and from now on, and waits for the handlers.
  ~Transport();

  // What the health service says. Calls are served either way.
  void set_healthy(bool healthy) const;

  struct State;

 private:
  // Never freed.
  State* state_;
};

}  // namespace chiaro::service
