#include "server/service/access/access.h"

#include <spdlog/spdlog.h>

#include <condition_variable>

#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

constexpr std::chrono::milliseconds reload_period{250};

std::shared_ptr<const TokenList> read_tokens(const std::string& file) {
  return std::make_shared<TokenList>(decode_text(read_file(file, limits::mebibyte)), file);
}

}  // namespace

Access::Access(const Options& options, const Address& address)
    : options_(options),
      token_watch_({options.token_file}),
      certificate_watch_({options.tls_cert, options.tls_key}) {
  if (!options.token_file.empty()) {
    tokens_ = read_tokens(options.token_file);
    if (!tokens_->faults().empty()) reject("{}", tokens_->faults().front());
    if (tokens_->size() == 0) reject("{}: there are no tokens in this file", options.token_file);
  }
  if (!options.tls_cert.empty()) {
    certificate_ =
        std::make_shared<Certificate>(read_certificate(options.tls_cert, options.tls_key));
  }
  if ((tokens_ && certificate_) || is_local(address)) return;
  if (!options.allow_insecure) {
    fail(Code::denied,
         "other machines can reach {}, so it needs both TLS (--tls-cert, --tls-key) and tokens "
         "(--token-file), or else --allow-insecure",
         address.text());
  }
  spdlog::warn("other machines can reach {} without {}", address.text(),
               tokens_ ? "TLS" : "a token");
}

Grant Access::grant_for(std::string_view authorization) const {
  const auto list = tokens();
  if (!list) return {.is_operator = true};
  constexpr std::string_view scheme = "bearer ";
  if (lower_case(authorization.substr(0, scheme.size())) != scheme) {
    fail(Code::unauthenticated, "this daemon needs a token");
  }
  std::optional<Grant> grant = list->find(trimmed(authorization.substr(scheme.size())));
  if (!grant) fail(Code::unauthenticated, "this daemon does not accept the token");
  return std::move(*grant);
}

Caller Access::admit(std::string_view authorization, const std::string& claimed_name) const {
  Caller caller{grant_for(authorization)};
  const auto list = tokens();
  // A malformed line may be the operator's, and a typo must not hand that right to everyone.
  caller.may_destroy =
      caller.grant.is_operator || (!list->has_operator() && list->faults().empty());
  // User ids are stored with undo steps, so their form must never change.
  if (!caller.grant.name.empty()) {
    caller.user_id = "name/" + caller.grant.name;
    caller.user_name = caller.grant.name;
    return caller;
  }
  caller.user_id = caller.grant.fingerprint + "/" + claimed_name;
  caller.user_name = claimed_name + (list && list->has_name(claimed_name) ? " (unverified)" : "");
  return caller;
}

std::shared_ptr<const TokenList> Access::tokens() const {
  const std::lock_guard lock(mutex_);
  return tokens_;
}

std::shared_ptr<const Certificate> Access::certificate() const {
  const std::lock_guard lock(mutex_);
  return certificate_;
}

std::time_t Access::certificate_expiry() const {
  const auto current = certificate();
  return current ? current->expiry : 0;
}

std::jthread Access::follow_files(std::function<void()> on_new_tokens) {
  if (!tokens() && !certificate()) return {};
  return std::jthread(
      [this, on_new_tokens = std::move(on_new_tokens)](const std::stop_token& stop) {
        std::mutex unshared;
        std::unique_lock lock(unshared);
        std::condition_variable_any sleep;
        while (!sleep.wait_for(lock, stop, reload_period, [&] { return stop.stop_requested(); })) {
          if (certificate_watch_.has_changed()) reload_certificate();
          if (!token_watch_.has_changed()) continue;
          reload_tokens();
          on_new_tokens();
        }
      });
}

// The good lines apply even if others are malformed, so that a typo cannot keep a withdrawn token
// alive.
void Access::reload_tokens() {
  try {
    const auto list = read_tokens(options_.token_file);
    {
      const std::lock_guard lock(mutex_);
      tokens_ = list;
    }
    for (const std::string& fault : list->faults()) {
      spdlog::error("{}; that line's token is refused", fault);
    }
    spdlog::info("reloaded {}: {} tokens", options_.token_file, list->size());
  } catch (const std::exception&) {
    spdlog::error("{}; the tokens stay as they were", current_error().what());
  }
}

void Access::reload_certificate() {
  try {
    const auto renewed =
        std::make_shared<const Certificate>(read_certificate(options_.tls_cert, options_.tls_key));
    {
      const std::lock_guard lock(mutex_);
      certificate_ = renewed;
    }
    spdlog::info("reloaded {}", options_.tls_cert);
  } catch (const std::exception&) {
    spdlog::error("{}; the certificate stays as it was", current_error().what());
  }
}

}  // namespace chiaro::service
