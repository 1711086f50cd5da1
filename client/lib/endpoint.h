// Where a daemon is, and how to prove who we are to it.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace chiaro {

inline constexpr std::string_view default_address = "127.0.0.1:7411";

struct Endpoint {
  // "HOST:PORT" or "unix:PATH".
  std::string address{default_address};
  std::string token;
  // Whose undo history edits join; `default_user()` if empty.
  std::string user;
  // PEM certificates to trust in place of the system's. Turns TLS on.
  std::string tls_roots;
  // Turns TLS on for a local address. Any other address has it unless `insecure` is set.
  bool tls = false;
  // Talks in clear, token and all, wherever the daemon is.
  bool insecure = false;
};

void check_endpoint(const Endpoint& endpoint);

// A Unix socket or a loopback address. Goes by the text alone, and looks nothing up.
bool is_local_address(std::string_view address);
bool uses_tls(const Endpoint& endpoint);

// Whether a Unix socket can have this path.
bool fits_socket_address(std::string_view path);

// CHIARO_USER, or "user@host".
std::string default_user();

// The first token in a file of the daemon's format.
std::string read_token_file(const std::filesystem::path& path);
std::string read_certificates(const std::filesystem::path& path);

// Empty if the variable is not set.
std::string environment_variable(const char* name);

}  // namespace chiaro
