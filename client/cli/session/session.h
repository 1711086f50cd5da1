#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/cli/flags/arguments.h"
#include "client/lib/connection.h"
#include "client/lib/private_daemon.h"

namespace chiaro::cli {

// One run of the program: its connection, private daemon, warnings and output. On Ctrl-C it stops
// the private daemon and ends the process, though never in the middle of writing a file.
class Session {
 public:
  // Call before any other thread starts. There is one, and it is never destroyed.
  explicit Session(const Arguments& arguments);

  // Starts a private daemon unless the user named a server.
  void allow_private_daemon();
  bool has_private_daemon() const { return daemon_.has_value(); }
  Connection& server();
  // Also stops a private daemon. Nothing may be using `server()`.
  void disconnect();

  const std::vector<std::string>& warnings() const { return warnings_; }
  void warn(const std::string& message);
  template <typename List>
  void warn_all(const List& messages) {
    for (const std::string& message : messages) warn(message);
  }
  void print(std::string_view text);
  // Runs `write` to its end; a signal waits until then.
  void uninterrupted(const std::function<void()>& write);
  using SignalHook = std::function<void(int number)>;
  // Sets what runs before a signal ends the process, and returns the previous hook. Call it within
  // `uninterrupted`.
  SignalHook on_signal(SignalHook step) { return std::exchange(signal_hook_, std::move(step)); }

  // Runs a command, reports its failure, and ends the process with the right status.
  [[noreturn]] void run(const std::function<void()>& command);

 private:
  void end_on_signal();
  std::string address() const;
  Endpoint endpoint() const;

  const Arguments& arguments_;
  std::mutex mutex_;
  std::optional<PrivateDaemon> daemon_;
  std::optional<Connection> connection_;
  std::vector<std::string> warnings_;
  SignalHook signal_hook_;
};

// Prints "chiaro: MESSAGE" as one line on standard error.
void report(std::string_view message);

}  // namespace chiaro::cli
