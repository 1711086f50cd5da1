#include "server/service/access/listener.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <set>

#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

using namespace std::chrono_literals;

constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

void set_option(int socket, int level, int name, int value) {
  ::setsockopt(socket, level, name, &value, sizeof value);
}

sockaddr_un name_of_socket(const std::string& path) {
  sockaddr_un name{.sun_family = AF_UNIX};
  if (path.size() >= sizeof name.sun_path) {
    reject("unix:{}: a socket's path can be at most {} bytes long", path, sizeof name.sun_path - 1);
  }
  path.copy(name.sun_path, path.size());
  return name;
}

in_port_t& port_of(sockaddr* name) {
  return name->sa_family == AF_INET ? reinterpret_cast<sockaddr_in*>(name)->sin_port
                                    : reinterpret_cast<sockaddr_in6*>(name)->sin6_port;
}

// The system hands out the lowest free number, so this keeps a quarter of all for the store.
bool leaves_too_few_files(int descriptor) {
  rlimit files{};
  return ::getrlimit(RLIMIT_NOFILE, &files) == 0 &&
         static_cast<rlim_t>(descriptor) >= files.rlim_cur / 4 * 3;
}

}  // namespace

FileHandle connect_to_socket(const std::string& path) {
  const sockaddr_un name = name_of_socket(path);
  FileHandle socket(::socket(AF_UNIX, SOCK_STREAM | socket_flags, 0));
  if (::connect(socket.get(), reinterpret_cast<const sockaddr*>(&name), sizeof name) == 0) {
    return socket;
  }
  const int fault = errno;
  socket = FileHandle();
  errno = fault;
  return socket;
}

Listener::Listener(Address address) : address_(std::move(address)) {
  address_.path.empty() ? listen_on_port() : listen_on_path();
}

void Listener::listen_on_port() {
  const auto entries = resolve(address_);
  std::set<std::string> seen;
  int fault = 0;
  for (addrinfo* entry = entries.get(); entry != nullptr; entry = entry->ai_next) {
    // A hosts file may give one address twice.
    if (!seen.emplace(reinterpret_cast<char*>(entry->ai_addr), entry->ai_addrlen).second) continue;
    FileHandle socket(::socket(entry->ai_family, SOCK_STREAM | socket_flags, 0));
    set_option(socket.get(), SOL_SOCKET, SO_REUSEADDR, 1);
    if (entry->ai_family == AF_INET6) set_option(socket.get(), IPPROTO_IPV6, IPV6_V6ONLY, 0);
    // Connections inherit it.
    set_option(socket.get(), IPPROTO_TCP, TCP_NODELAY, 1);
    port_of(entry->ai_addr) = htons(address_.port);
    if (::bind(socket.get(), entry->ai_addr, entry->ai_addrlen) != 0 ||
        ::listen(socket.get(), SOMAXCONN) != 0 ||
        ::getsockname(socket.get(), entry->ai_addr, &entry->ai_addrlen) != 0) {
      fault = socket ? errno : EAFNOSUPPORT;
      if (fault == EADDRINUSE) break;
      continue;
    }
    address_.port = ntohs(port_of(entry->ai_addr));
    sockets_.push_back(std::move(socket));
  }
  errno = fault;
  if (sockets_.empty() || fault == EADDRINUSE) fail_with_errno(address_.text(), "cannot listen");
}

void Listener::listen_on_path() {
  const std::string& path = address_.path;
  const sockaddr_un name = name_of_socket(path);
  std::error_code ignored;
  const auto status = std::filesystem::symlink_status(path, ignored);
  const bool exists = std::filesystem::exists(status);
  if (exists && !std::filesystem::is_socket(status)) {
    fail(Code::exists, "{}: this exists and is not a socket", path);
  }
  // A socket that a killed daemon left behind is free.
  if (!exists || (!connect_to_socket(path) && errno == ECONNREFUSED)) {
    lock_ = try_lock(path + ".lock");
  }
  if (!lock_) fail(Code::exists, "{}: this socket is already in use", address_.text());
  ::unlink(path.c_str());
  const int socket = sockets_.emplace_back(::socket(AF_UNIX, SOCK_STREAM | socket_flags, 0)).get();
  if (::bind(socket, reinterpret_cast<const sockaddr*>(&name), sizeof name) != 0 ||
      ::listen(socket, SOMAXCONN) != 0) {
    const int fault = errno;
    close();
    errno = fault;
    fail_with_errno(address_.text(), "cannot listen");
  }
}

std::jthread Listener::serve(Handler handler) const {
  return std::jthread([this, handler = std::move(handler)](const std::stop_token& stop) {
    accept_connections(handler, stop);
  });
}

void Listener::accept_connections(const Handler& handler, const std::stop_token& stop) const {
  std::vector<pollfd> sources;
  for (const FileHandle& socket : sockets_) sources.push_back({socket.get(), POLLIN, 0});
  // This wakes the poll, and has later clients refused rather than queued.
  const std::stop_callback on_stop(stop, [&] {
    for (const FileHandle& socket : sockets_) ::shutdown(socket.get(), SHUT_RDWR);
  });
  std::chrono::steady_clock::time_point next_warning;
  while (::poll(sources.data(), sources.size(), -1), !stop.stop_requested()) {
    for (const pollfd& source : sources) {
      if (source.revents == 0) continue;
      const int socket = ::accept4(source.fd, nullptr, nullptr, socket_flags);
      if (socket < 0) {
        // Without a file or memory to spare, the connection stays queued and would wake us at once.
        if (errno != EAGAIN && errno != ECONNABORTED) std::this_thread::sleep_for(50ms);
      } else if (leaves_too_few_files(socket)) {
        ::close(socket);
        const auto now = std::chrono::steady_clock::now();
        if (now < next_warning) continue;
        next_warning = now + 1min;
        spdlog::warn("refusing connections on {}: too many are open", address_.text());
      } else {
        try {
          handler(socket, stop);
        } catch (const std::exception&) {
          spdlog::error("{}", current_error().what());
        }
      }
    }
  }
}

void Listener::close() {
  if (!lock_) return;
  ::unlink(address_.path.c_str());
  ::unlink((address_.path + ".lock").c_str());
  lock_ = FileHandle();
}

}  // namespace chiaro::service
