#include "client/viewer/model/server.h"

#include "proto/base/error.h"

namespace chiaro::viewer {

Server::Server(std::optional<Endpoint> endpoint) : endpoint_(std::move(endpoint)) {
  if (!endpoint_) daemon_ = std::make_shared<PrivateDaemon>();
}

std::shared_ptr<PrivateDaemon> Server::daemon() {
  const std::scoped_lock lock(mutex_);
  return daemon_;
}

std::shared_ptr<Connection> Server::connection() {
  const std::scoped_lock lock(starting_);
  if (!connection_) {
    connection_ = std::make_shared<Connection>(endpoint_ ? *endpoint_ : daemon()->endpoint());
  }
  return connection_;
}

void Server::restart_if_ended() {
  if (endpoint_) return;
  try {
    daemon()->check_running();
  } catch (const Error&) {
    const std::scoped_lock lock(starting_, mutex_);
    connection_.reset();
    daemon_ = std::make_shared<PrivateDaemon>();
  }
}

void Server::stop() {
  if (!endpoint_) daemon()->stop();
}

}  // namespace chiaro::viewer
