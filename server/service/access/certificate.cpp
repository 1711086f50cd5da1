#include "server/service/access/certificate.h"

#include <openssl/pem.h>
#include <spdlog/spdlog.h>

#include <memory>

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

Certificate read_certificate(const std::string& chain_file, const std::string& key_file) {
  Certificate result{decode_text(read_file(chain_file, limits::mebibyte)),
                     decode_text(read_file(key_file, limits::mebibyte))};
  const auto certificate = read_pem(result.chain, PEM_read_bio_X509, X509_free);
  if (!certificate) reject("{}: this is not a PEM certificate", chain_file);
  const auto key = read_pem(result.private_key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) reject("{}: this is not a PEM private key without a pass phrase", key_file);
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    reject("{}: this key does not belong to the certificate {}", key_file, chain_file);
  }
  std::tm end{};
  if (ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &end) != 1) return result;
  result.expiry = ::timegm(&end);
  if (result.expiry < std::time(nullptr)) {
    spdlog::warn("{} has expired, so clients will refuse it", chain_file);
  }
  return result;
}

}  // namespace chiaro::service
