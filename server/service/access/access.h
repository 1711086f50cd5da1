// Who may call, and how the connection is protected. Safe to call from any thread.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "server/service/access/address.h"
#include "server/service/access/caller.h"
#include "server/service/access/certificate.h"
#include "server/service/access/file_watch.h"
#include "server/service/support/options.h"

namespace chiaro::service {

class Access {
 public:
  // Reads and checks the files. Refuses to expose the daemon without protection.
  Access(const Options& options, const Address& address);

  // For the value of "authorization". Throws `Code::unauthenticated`.
  Grant grant_for(std::string_view authorization) const;
  // The same, with the user that it makes of a client who calls itself `claimed_name`.
  Caller admit(std::string_view authorization, const std::string& claimed_name) const;

  // Null without TLS.
  std::shared_ptr<const Certificate> certificate() const;
  // 0 without TLS.
  std::time_t certificate_expiry() const;

  // Reloads the token file and the certificate when they change, while the result lives.
  [[nodiscard]] std::jthread follow_files(std::function<void()> on_new_tokens);

 private:
  std::shared_ptr<const TokenList> tokens() const;
  void reload_tokens();
  void reload_certificate();

  const Options options_;
  FileWatch token_watch_;
  FileWatch certificate_watch_;

  mutable std::mutex mutex_;
  // Null if the daemon asks for no token.
  std::shared_ptr<const TokenList> tokens_;
  std::shared_ptr<const Certificate> certificate_;
};

}  // namespace chiaro::service
