#include "server/service/access/access.h"

#include <openssl/crypto.h>
#include <openssl/pem.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <memory>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::service {
namespace {

template <typename Parsed>
using PemReader = Parsed* (*)(BIO*, Parsed**, pem_password_cb*, void*);

template <typename Parsed>
auto read_pem(const std::string& text, PemReader<Parsed> read, void (*free)(Parsed*)) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> source(
      BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  // OpenSSL would otherwise ask for a pass phrase on the terminal.
  const auto no_pass_phrase = [](char*, int, int, void*) { return -1; };
  return std::unique_ptr<Parsed, decltype(free)>(
      read(source.get(), nullptr, no_pass_phrase, nullptr), free);
}

}  // namespace

Access::Access(const Options& options, const Address& address) {
  if (!options.token_file.empty()) read_tokens(options.token_file);
  if (!options.tls_cert.empty()) read_tls(options);
  if ((!tokens_.empty() && !certificate_.empty()) || is_local(address)) return;
  if (!options.allow_insecure) {
    fail(Code::denied,
         "other machines can reach {}, so it needs both TLS (--tls-cert, --tls-key) and tokens "
         "(--token-file), or else --allow-insecure",
         address.text());
  }
  spdlog::warn("other machines can reach {} without {}", address.text(),
               tokens_.empty() ? "a token" : "TLS");
}

// Errors never repeat a line, which may be a secret.
void Access::read_tokens(const std::string& file) {
  int number = 0;
  for (const std::string& text : split(decode_text(read_file(file, limits::mebibyte)), '\n')) {
    ++number;
    const std::string_view line = trimmed(text);
    if (line.empty() || line.starts_with('#')) continue;
    const std::string_view token = line.substr(0, line.find_first_of(" \t"));
    const std::string rights = lower_case(trimmed(line.substr(token.size())));
    if (!rights.empty() && rights != "read-only") {
      reject("{}:{}: only \"read-only\" may follow a token", file, number);
    }
    if (lower_case(token) == "read-only") reject("{}:{}: the token is missing", file, number);
    if (token.size() > limits::text_bytes ||
        !std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; })) {
      reject("{}:{}: a token is at most {} printable ASCII characters", file, number,
             limits::text_bytes);
    }
    tokens_.push_back({digest_of(token), !rights.empty()});
  }
  if (tokens_.empty()) reject("{}: there are no tokens in this file", file);
}

void Access::read_tls(const Options& options) {
  certificate_ = decode_text(read_file(options.tls_cert, limits::mebibyte));
  private_key_ = decode_text(read_file(options.tls_key, limits::mebibyte));
  const auto certificate = read_pem(certificate_, PEM_read_bio_X509, X509_free);
  if (!certificate) reject("{}: this is not a PEM certificate", options.tls_cert);
  const auto key = read_pem(private_key_, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) reject("{}: this is not a PEM private key without a pass phrase", options.tls_key);
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    reject("{}: this key does not belong to the certificate {}", options.tls_key, options.tls_cert);
  }
  std::tm end{};
  if (ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &end) != 1) return;
  certificate_expiry_ = ::timegm(&end);
  if (certificate_expiry_ < std::time(nullptr)) {
    spdlog::warn("{} has expired, so clients will refuse it", options.tls_cert);
  }
}

Grant Access::admit(std::string_view authorization) const {
  if (tokens_.empty()) return {};
  constexpr std::string_view scheme = "bearer ";
  if (lower_case(authorization.substr(0, scheme.size())) != scheme) {
    fail(Code::unauthenticated, "this daemon needs a token");
  }
  // Digests all have one length, and every one is compared, so timing gives nothing away.
  const std::string digest = digest_of(trimmed(authorization.substr(scheme.size())));
  bool known = false;
  bool read_only = false;
  for (const Token& token : tokens_) {
    const bool matches = CRYPTO_memcmp(digest.data(), token.digest.data(), digest.size()) == 0;
    known |= matches;
    read_only |= matches && token.read_only;
  }
  if (!known) fail(Code::unauthenticated, "this daemon does not accept the token");
  return {digest.substr(digest_prefix.size(), 16), read_only};
}

}  // namespace chiaro::service
