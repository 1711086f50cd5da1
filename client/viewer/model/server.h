#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "client/lib/connection.h"
#include "client/lib/private_daemon.h"

namespace chiaro::viewer {

// The daemon that the viewer talks to.
class Server {
 public:
  // Starts a private daemon if there is no endpoint.
  explicit Server(std::optional<Endpoint> endpoint);

  // For workers: waits until a private daemon listens.
  std::shared_ptr<Connection> connection();
  // For workers: puts a new, empty daemon in place of a private one that has ended.
  void restart_if_ended();
  void stop();

  bool is_private() const { return !endpoint_; }
  std::string name() const { return endpoint_ ? endpoint_->address : "Private daemon"; }

  // These belong to the window's thread.
  pb::GetStatusResponse status;
  pb::ListStylesResponse built_in;

 private:
  std::shared_ptr<PrivateDaemon> daemon();

  const std::optional<Endpoint> endpoint_;
  // Held while a daemon starts, so never taken by the window's thread.
  std::mutex starting_;
  std::shared_ptr<Connection> connection_;
  std::mutex mutex_;
  std::shared_ptr<PrivateDaemon> daemon_;
};

}  // namespace chiaro::viewer
