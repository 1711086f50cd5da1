// Who may call, and how the connection is protected.
#pragma once

#include <ctime>
#include <string>
#include <string_view>
#include <vector>

#include "server/service/access/address.h"
#include "server/service/support/options.h"

namespace chiaro::service {

struct Grant {
  // Tells tokens apart in stored history, which must not hold the tokens themselves.
  std::string fingerprint;
  bool read_only = false;
};

class Access {
 public:
  // Reads and checks the files. Refuses to expose the daemon without protection.
  Access(const Options& options, const Address& address);

  // For the value of "authorization". Throws `Code::unauthenticated`.
  Grant admit(std::string_view authorization) const;

  // PEM; empty without TLS.
  const std::string& certificate() const { return certificate_; }
  const std::string& private_key() const { return private_key_; }
  // 0 without TLS.
  std::time_t certificate_expiry() const { return certificate_expiry_; }

 private:
  struct Token {
    std::string digest;
    bool read_only = false;
  };

  void read_tokens(const std::string& file);
  void read_tls(const Options& options);

  std::vector<Token> tokens_;
  std::string certificate_;
  std::string private_key_;
  std::time_t certificate_expiry_ = 0;
};

}  // namespace chiaro::service
