#pragma once

#include <functional>
#include <thread>
#include <vector>

#include "proto/base/file.h"
#include "server/service/access/address.h"

namespace chiaro::service {

// Takes connections on an address, on a thread of its own.
//
// gRPC's listener would share a port in silence, delete a live socket, settle for the free half of
// a name such as "localhost", and stop for good the first time that the process ran out of files.
class Listener {
 public:
  // Owns the socket, which does not block. The next connection waits until it returns.
  using Handler = std::function<void(int socket, const std::stop_token& stop)>;

  // Throws if anyone else listens there. Connections queue until `serve`.
  explicit Listener(Address address);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener() { close(); }

  // With the real port, if 0 was asked for.
  const Address& address() const { return address_; }

  // Serves while the result lives, which must not outlast the listener.
  [[nodiscard]] std::jthread serve(Handler handler) const;
  // Removes a Unix socket and its lock file.
  void close();

 private:
  void listen_on_port();
  void listen_on_path();
  void accept_connections(const Handler& handler, const std::stop_token& stop) const;

  Address address_;
  FileHandle lock_;
  std::vector<FileHandle> sockets_;
};

// Empty, with `errno` set, if nobody listens on that Unix socket.
FileHandle connect_to_socket(const std::string& path);

}  // namespace chiaro::service
