#include "client/cli/session/session.h"

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "client/cli/session/json_event.h"
#include "client/lib/server_choice.h"
#include "client/lib/stop_signals.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

ServerChoice server_choice(const Arguments& given) {
  return {given.server, given.token_file, given.tls_ca, given.tls, given.insecure};
}

}  // namespace

Session::Session(const Arguments& arguments) : arguments_(arguments) {
  // A file size limit then gives an error like a full disk's.
  std::signal(SIGXFSZ, SIG_IGN);
  end_on_signal();
}

void Session::end_on_signal() {
  std::thread([this, signals = block_stop_signals()] {
    int number = 0;
    sigwait(&signals, &number);
    // A second signal ends the process at once.
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    const std::scoped_lock lock(mutex_);
    if (signal_hook_) signal_hook_(number);
    if (daemon_) daemon_->stop();
    // Dying of the signal, unlike any exit status, also stops a shell's loop.
    std::raise(number);
  }).detach();
}

std::string Session::address() const { return server_choice(arguments_).address(); }

Endpoint Session::endpoint() const { return server_choice(arguments_).endpoint(); }

void Session::allow_private_daemon() {
  // A farm's --device is meant for its tasks, not for this process.
  const std::string device = arguments_.command == Command::farm ? "" : arguments_.device;
  if (address().empty() || !device.empty()) uninterrupted([&] { daemon_.emplace(device); });
}

void Session::disconnect() {
  connection_.reset();
  uninterrupted([&] { daemon_.reset(); });
}

Connection& Session::server() {
  if (!connection_) connection_.emplace(daemon_ ? daemon_->endpoint() : endpoint());
  return *connection_;
}

void Session::warn(const std::string& message) {
  if (std::ranges::count(warnings_, message) == 0) warnings_.push_back(message);
}

void Session::print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    fail_with_errno("standard output", "cannot write");
  }
}

void Session::uninterrupted(const std::function<void()>& write) {
  const std::scoped_lock lock(mutex_);
  write();
}

void Session::run(const std::function<void()>& command) {
  std::optional<std::string> failure;
  try {
    try {
      command();
    } catch (const Error& error) {
      if (daemon_ && error.code() == Code::unavailable) daemon_->check_running();
      throw;
    }
  } catch (const std::bad_alloc&) {
    failure = "out of memory";
  } catch (const std::exception& error) {
    failure = error.what();
  }
  connection_.reset();
  const std::scoped_lock lock(mutex_);
  if (daemon_) daemon_->stop();
  if (arguments_.json && failure) {
    std::fputs(JsonEvent("error").text("message", *failure).line().c_str(), stdout);
    std::fflush(stdout);
  }
  // A failure is one line, so warnings wait until the work is done.
  if (failure) {
    report(*failure);
  } else {
    for (const std::string& warning : warnings_) report("warning: " + warning);
  }
  std::_Exit(failure ? 1 : 0);
}

void report(std::string_view message) {
  constexpr size_t max_bytes = 4096;
  std::fputs(fmt::format("chiaro: {}\n", one_line(message, max_bytes)).c_str(), stderr);
}

}  // namespace chiaro::cli
