#include "client/lib/endpoint.h"

#include <arpa/inet.h>
#include <pwd.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro {
namespace {

constexpr std::string_view unix_prefix = "unix:";

bool is_visible_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char letter) { return letter > ' ' && letter < 0x7F; });
}

void check_address(std::string_view address) {
  if (address.starts_with(unix_prefix) && address != unix_prefix) {
    if (fits_socket_address(address.substr(unix_prefix.size()))) return;
    reject("{}: the path is too long for a Unix socket", address);
  }
  const size_t colon = address.rfind(':');
  const std::string_view host = address.substr(0, colon);
  const std::string_view port = colon == std::string_view::npos ? "" : address.substr(colon + 1);
  const double number = parse_number(port).value_or(0);
  const bool is_bracketed = host.starts_with('[') && host.ends_with(']');
  if (host.empty() || !is_visible_ascii(host) ||
      host.find_first_of(is_bracketed ? "/?#@" : ":/?#@[]") != std::string_view::npos ||
      port.find_first_not_of("0123456789") != std::string_view::npos || number < 1 ||
      number > 65535) {
    reject("{} is not a server's address; expected HOST:PORT or unix:PATH", in_quotes(address));
  }
}

}  // namespace

void check_endpoint(const Endpoint& endpoint) {
  check_address(endpoint.address);
  if (!is_visible_ascii(endpoint.token) || endpoint.token.size() > limits::text_bytes) {
    reject("a token is at most {} ASCII letters, digits and signs, with no spaces",
           limits::text_bytes);
  }
}

bool is_local_address(std::string_view address) {
  if (address.starts_with(unix_prefix)) return true;
  const std::string host = lower_case(address.substr(0, address.rfind(':')));
  if (host.starts_with('[') && host.ends_with(']')) {
    in6_addr ip{};
    return inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &ip) == 1 &&
           (IN6_IS_ADDR_LOOPBACK(&ip) || IN6_IS_ADDR_UNSPECIFIED(&ip));
  }
  std::array<uint8_t, 4> ip{};
  return host == "localhost" || host == "0.0.0.0" ||
         (inet_pton(AF_INET, host.c_str(), ip.data()) == 1 && ip[0] == 127);
}

bool uses_tls(const Endpoint& endpoint) {
  return !endpoint.insecure &&
         (endpoint.tls || !endpoint.tls_roots.empty() || !is_local_address(endpoint.address));
}

bool fits_socket_address(std::string_view path) {
  return path.size() < sizeof(sockaddr_un::sun_path);
}

std::string default_user() {
  std::string user = environment_variable("CHIARO_USER");
  if (!user.empty()) return user;
  std::array<char, 4096> buffer{};
  passwd entry{};
  passwd* found = nullptr;
  getpwuid_r(getuid(), &entry, buffer.data(), buffer.size(), &found);
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{}@{}", found != nullptr ? found->pw_name : std::to_string(getuid()),
                     host.data());
}

std::string read_token_file(const std::filesystem::path& path) {
  for (const std::string& line : split(decode_text(read_file(path, limits::mebibyte)), '\n')) {
    const std::string_view text = trimmed(line);
    if (text.empty() || text.starts_with('#')) continue;
    return std::string(text.substr(0, text.find_first_of(" \t")));
  }
  reject("{}: the file holds no token", path.string());
}

std::string read_certificates(const std::filesystem::path& path) {
  std::string text = read_file(path, 16 * limits::mebibyte);
  if (text.find("CERTIFICATE-----") == std::string::npos) {
    reject("{}: the file holds no PEM certificate", path.string());
  }
  return text;
}

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace chiaro
