#pragma once

#include <netdb.h>

#include <memory>
#include <string>

namespace chiaro::service {

struct Address {
  // A Unix socket's path, or else a host (IPv6 in brackets) and a port.
  std::string path;
  std::string host;
  int port = 0;

  std::string text() const;
};

// "HOST:PORT" or "unix:PATH".
Address parse_address(const std::string& text);

// What a host and a port stand for.
std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> resolve(const Address& address);

// Whether only this machine can reach it.
bool is_local(const Address& address);

}  // namespace chiaro::service
