#include "server/service/access/address.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <charconv>

#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::service {
namespace {

bool is_loopback(const addrinfo& entry) {
  if (entry.ai_family == AF_INET) {
    return ntohl(reinterpret_cast<const sockaddr_in*>(entry.ai_addr)->sin_addr.s_addr) >> 24 == 127;
  }
  return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(entry.ai_addr)->sin6_addr);
}

}  // namespace

std::string Address::text() const {
  return path.empty() ? fmt::format("{}:{}", host, port) : "unix:" + path;
}

Address parse_address(const std::string& text) {
  constexpr std::string_view unix_prefix = "unix:";
  if (text.starts_with(unix_prefix) && text != unix_prefix) {
    std::string path = text.substr(unix_prefix.size());
    return {.path = path.starts_with("///") ? path.substr(2) : path};
  }
  const size_t colon = text.rfind(':');
  const std::string host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  uint16_t port = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data() + (colon + 1), end, port);
  if (colon == std::string::npos || host.empty() || parsed.ec != std::errc() || parsed.ptr != end ||
      (!bracketed && host.find_first_of("[:]/") != std::string::npos)) {
    reject("{} is not HOST:PORT or unix:PATH", in_quotes(text));
  }
  return {.host = host, .port = port};
}

std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> resolve(const Address& address) {
  const std::string& host = address.host;
  const std::string name = host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int result =
      ::getaddrinfo(name.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  if (result != 0) reject("{}: cannot listen: {}", address.text(), ::gai_strerror(result));
  return {found, freeaddrinfo};
}

bool is_local(const Address& address) {
  if (!address.path.empty()) return true;
  const auto entries = resolve(address);
  for (const addrinfo* entry = entries.get(); entry != nullptr; entry = entry->ai_next) {
    if (!is_loopback(*entry)) return false;
  }
  return true;
}

}  // namespace chiaro::service
