#pragma once

#include <ctime>
#include <string>

namespace chiaro::service {

// A TLS certificate chain and the private key that belongs to it, both as PEM.
struct Certificate {
  std::string chain;
  std::string private_key;
  std::time_t expiry = 0;
};

// Throws, naming the file at fault, unless the two make a pair.
Certificate read_certificate(const std::string& chain_file, const std::string& key_file);

}  // namespace chiaro::service
