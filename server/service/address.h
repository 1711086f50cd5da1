#pragma once

#include <string>

#include "proto/base/file.h"

namespace chiaro {

struct Address {
  // A Unix socket's path, or else a host (IPv6 in brackets) and a port.
  std::string path;
  std::string host;
  int port = 0;

  std::string text() const;
};

// "HOST:PORT" or "unix:PATH".
Address parse_address(const std::string& text);

// Whether only this machine can reach it.
bool is_local(const Address& address);

// Makes sure that nobody else is listening on an address. gRPC by itself would delete a live
// socket, or settle for the free half of a name such as "localhost".
class AddressClaim {
 public:
  explicit AddressClaim(const Address& address);
  AddressClaim(const AddressClaim&) = delete;
  AddressClaim& operator=(const AddressClaim&) = delete;
  ~AddressClaim() { release(); }

  // Removes the socket and its lock file.
  void release();

 private:
  std::string path_;
  FileHandle lock_;
};

}  // namespace chiaro
