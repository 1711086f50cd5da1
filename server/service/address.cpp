#include "server/service/address.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <memory>

#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro {
namespace {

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

bool is_loopback(const addrinfo& entry) {
  if (entry.ai_family == AF_INET) {
    return ntohl(reinterpret_cast<const sockaddr_in*>(entry.ai_addr)->sin_addr.s_addr) >> 24 == 127;
  }
  return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(entry.ai_addr)->sin6_addr);
}

void check_port_is_free(const Address& address) {
  const auto entries = resolve(address);
  bool usable = false;
  int fault = 0;
  for (const addrinfo* entry = entries.get(); entry != nullptr; entry = entry->ai_next) {
    const FileHandle probe(::socket(entry->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int yes = 1;
    if (probe && ::setsockopt(probe.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
        ::bind(probe.get(), entry->ai_addr, entry->ai_addrlen) == 0) {
      usable = true;
    } else if (fault != EADDRINUSE) {
      fault = errno;
    }
  }
  errno = fault;
  if (!usable || fault == EADDRINUSE) fail_with_errno(address.text(), "cannot listen");
}

// A socket that a killed daemon left behind is free.
void check_socket_is_free(const Address& address) {
  sockaddr_un name{.sun_family = AF_UNIX};
  if (address.path.size() >= sizeof name.sun_path) {
    reject("{}: a socket's path can be at most {} bytes long", address.text(),
           sizeof name.sun_path - 1);
  }
  std::error_code ignored;
  const auto status = std::filesystem::symlink_status(address.path, ignored);
  if (!std::filesystem::exists(status)) return;
  if (!std::filesystem::is_socket(status)) {
    fail(Code::exists, "{}: this exists and is not a socket", address.path);
  }
  address.path.copy(name.sun_path, address.path.size());
  const FileHandle probe(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (::connect(probe.get(), reinterpret_cast<const sockaddr*>(&name), sizeof name) == 0 ||
      errno != ECONNREFUSED) {
    fail(Code::exists, "{}: this socket is already in use", address.text());
  }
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

bool is_local(const Address& address) {
  if (!address.path.empty()) return true;
  const auto entries = resolve(address);
  for (const addrinfo* entry = entries.get(); entry != nullptr; entry = entry->ai_next) {
    if (!is_loopback(*entry)) return false;
  }
  return true;
}

AddressClaim::AddressClaim(const Address& address) {
  if (address.path.empty()) {
    check_port_is_free(address);
    return;
  }
  check_socket_is_free(address);
  lock_ = try_lock(address.path + ".lock");
  if (!lock_) fail(Code::exists, "{}: this socket is already in use", address.text());
  path_ = address.path;
}

void AddressClaim::release() {
  if (!lock_) return;
  ::unlink(path_.c_str());
  ::unlink((path_ + ".lock").c_str());
  lock_ = FileHandle();
}

}  // namespace chiaro
