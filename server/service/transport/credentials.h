#pragma once

#include <memory>

#include "server/service/access/access.h"

namespace grpc {
class ServerCredentials;
}

namespace chiaro::service {

// TLS with whichever certificate `access` has at each handshake, or no TLS if it has none.
// `access` must outlive the last handshake.
std::shared_ptr<grpc::ServerCredentials> credentials_of(const Access& access);

}  // namespace chiaro::service
