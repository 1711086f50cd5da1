#include <google/protobuf/stubs/logging.h>

#include <csignal>
#include <cstdio>

#include "client/lib/stop_signals.h"
#include "client/viewer/app/application.h"
#include "client/viewer/app/arguments.h"
#include "proto/base/text.h"

namespace chiaro::viewer {
namespace {

void report(const char* message) {
  std::fputs(fmt::format("chiaro: {}\n", one_line(message, 4096)).c_str(), stderr);
}

// On a signal there is nobody to ask, so unsaved work is kept for the next start.
void close_on_signal(Application& application, const sigset_t& signals) {
  std::thread([&application, signals] {
    int number = 0;
    sigwait(&signals, &number);
    ui::post([&application, signals, number] {
      application.close(true);
      pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
      std::raise(number);
    });
    // A second signal ends the process at once.
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    for (;;) pause();
  }).detach();
}

[[noreturn]] void view(const ViewArguments& arguments) {
  if (!is_utf8(arguments.scene)) reject("\"{}\" is not UTF-8 text", arguments.scene);
  std::optional<Endpoint> endpoint;
  if (!arguments.scene.empty() || !arguments.server.address().empty()) {
    check_endpoint(endpoint.emplace(arguments.server.endpoint()));
  }
  std::signal(SIGXFSZ, SIG_IGN);
  const sigset_t signals = block_stop_signals();
  // Never destroyed: its workers may be waiting on the network when the process ends.
  Application& application = *new Application(endpoint);
  close_on_signal(application, signals);
  const auto give_up = [&](const std::exception& error) {
    report(error.what());
    application.exit(1, true);
  };
  if (arguments.scene.empty()) {
    application.project().open(arguments.input, arguments.style, give_up);
  } else {
    application.project().open_stored(arguments.scene, arguments.style, give_up);
  }
  application.project().offer_recovery();
  try {
    application.run();
  } catch (const std::exception& error) {
    report(error.what());
    application.exit(1, true);
  }
}

}  // namespace
}  // namespace chiaro::viewer

int main(int count, char** words) {
  std::optional<chiaro::viewer::ViewArguments> arguments;
  try {
    arguments = chiaro::viewer::parse_view_arguments(count, words);
  } catch (const chiaro::Error& error) {
    chiaro::viewer::report(error.what());
    return 2;
  }
  if (!arguments) return 0;
  google::protobuf::SetLogHandler(nullptr);
  try {
    chiaro::viewer::view(*arguments);
  } catch (const std::exception& error) {
    chiaro::viewer::report(error.what());
    std::_Exit(1);
  }
}
