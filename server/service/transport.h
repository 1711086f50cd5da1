// All that knows gRPC: the listener, health, reflection, and a thread for each call.
#pragma once

#include <map>

#include "server/service/access.h"
#include "server/service/call.h"

namespace chiaro {

class Transport {
 public:
  // Listens at once. `methods` go by their names within chiaro.v1.Chiaro.
  Transport(const Address& address, const Access& access, std::map<std::string, Method> methods);
  // Ends every call as UNAVAILABLE, and waits for the handlers.
  ~Transport();

  // With the real port, if 0 was asked for.
  const Address& address() const;

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace chiaro
