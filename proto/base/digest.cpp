#include "proto/base/digest.h"

#include <openssl/evp.h>
#include <openssl/rand.h>

#include <array>
#include <span>

#include "proto/base/error.h"

namespace chiaro {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";

std::string hex(std::span<const unsigned char> bytes) {
  std::string text;
  for (const unsigned char byte : bytes) {
    text += hex_digits[byte >> 4];
    text += hex_digits[byte & 15];
  }
  return text;
}

}  // namespace

std::string digest_of(std::string_view bytes) {
  std::array<unsigned char, 32> hash{};
  if (EVP_Digest(bytes.data(), bytes.size(), hash.data(), nullptr, EVP_sha256(), nullptr) != 1) {
    fail(Code::internal, "OpenSSL cannot compute SHA-256");
  }
  return std::string(digest_prefix) + hex(hash);
}

bool is_digest(std::string_view text) {
  return text.size() == digest_prefix.size() + 64 && text.starts_with(digest_prefix) &&
         text.find_first_not_of(hex_digits, digest_prefix.size()) == std::string_view::npos;
}

std::string random_id() {
  std::array<unsigned char, 16> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1) fail(Code::internal, "no random source");
  return hex(bytes);
}

}  // namespace chiaro
