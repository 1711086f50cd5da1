#include "server/service/run.h"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include <csignal>

#include "proto/base/text.h"
#include "proto/base/version.h"
#include "server/gl/context.h"
#include "server/service/calls/methods.h"
#include "server/service/command_line.h"
#include "server/service/core/daemon.h"
#include "server/service/operations/backup.h"
#include "server/service/operations/disk_health.h"
#include "server/service/operations/metrics_page.h"
#include "server/service/support/failure.h"
#include "server/service/transport/transport.h"
#include "server/store/data_folder.h"

namespace chiaro::service {
namespace {

namespace fs = std::filesystem;

// Call it before any thread starts, so that all inherit the mask.
FileHandle catch_stop_signals() {
  // A closed pipe or a file size limit is an error where it happens.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  // Unless nohup has it ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaddset(&signals, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return FileHandle(::signalfd(-1, &signals, SFD_CLOEXEC));
}

void tune_process() {
  // A file opened in place of a closed standard stream would be written to as if it were one.
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDWR);
  }
  // Frames are recycled within the heap, where fresh pages for each would cost milliseconds, and
  // a few arenas keep many short-lived threads from each hoarding some.
  ::mallopt(M_MMAP_THRESHOLD, 32 * limits::mebibyte);
  ::mallopt(M_TRIM_THRESHOLD, 64 * limits::mebibyte);
  ::mallopt(M_ARENA_MAX, 2);
  rlimit files{};
  if (::getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 16 * calls_at_once));
    ::setrlimit(RLIMIT_NOFILE, &files);
  }
}

void wait_for_stop(const FileHandle& signals, const FileHandle& alarm, bool watch_input) {
  std::array<pollfd, 3> sources = {
      {{signals.get(), POLLIN, 0}, {alarm.get(), POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
  while (true) {
    if (::poll(sources.data(), watch_input ? 3 : 2, -1) < 0) continue;
    if (sources[0].revents != 0 || sources[1].revents != 0) return;
    std::array<char, 4096> ignored{};
    if (::read(STDIN_FILENO, ignored.data(), ignored.size()) <= 0) return;
  }
}

// A private daemon's data folder, which goes when it does.
class Scratch {
 public:
  explicit Scratch(const Options& options) {
    if (!options.is_private) return;
    std::error_code absent;
    if (!fs::is_empty(options.data, absent) && !absent) {
      fail(Code::exists, "{}: --private removes its data folder, so that must be new or empty",
           options.data);
    }
    folder_ = fs::absolute(options.data).lexically_normal();
    if (!folder_.has_filename()) folder_ = folder_.parent_path();
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { remove(); }

  void remove() const {
    if (folder_.empty()) return;
    std::error_code error;
    // An upload that is still running may add a file meanwhile.
    for (int attempt = 0; attempt < 3 && fs::exists(folder_, error); ++attempt) {
      fs::remove_all(folder_, error);
    }
    ::rmdir(folder_.parent_path().c_str());
  }

 private:
  fs::path folder_;
};

// Everything acknowledged is stored already, so a step that will not end need not be waited for.
void exit_at_the_latest_after(std::chrono::seconds time, int status) {
  std::thread([time, status] {
    std::this_thread::sleep_for(time);
    spdlog::warn("stopped without waiting for the work in progress");
    std::_Exit(status);
  }).detach();
}

void print_devices() {
  const std::vector<std::string> lines = gl::describe_devices();
  if (lines.empty()) fail(Code::unavailable, "EGL has no devices; install a GPU driver or Mesa");
  for (const std::string& line : lines) fmt::print("{}\n", line);
}

void announce(const Daemon& daemon, const Listener& listener,
              const std::optional<Listener>& metrics) {
  const Options& options = daemon.options;
  const render::RendererInfo& info = daemon.scheduler.renderer().info();
  spdlog::info("chiarod {} renders with {} (OpenGL {}) and keeps its data in {}", version(),
               info.renderer, info.gl_version, options.data);
  if (info.software && options.device != "software") {
    spdlog::warn("there is no usable GPU, so frames are drawn on the CPU");
  }
  if (metrics) spdlog::info("metrics on {}", metrics->address().text());
  const std::string line = "listening on " + listener.address().text() + "\n";
  std::fputs(line.c_str(), stdout);
  std::fflush(stdout);
  // A private daemon is no service, even where the program that started it is one.
  if (options.is_private) return;
  ::sd_notifyf(0, "READY=1\nSTATUS=%s on %s", one_line(info.renderer).c_str(),
               one_line(listener.address().text()).c_str());
}

void serve(const Options& options, const FileHandle& signals) {
  const Scratch scratch(options);
  const Address address = parse_address(options.listen);
  Access access(options, address);
  Listener listener(address);
  std::optional<Listener> metrics;
  if (!options.metrics.empty()) metrics.emplace(parse_address(options.metrics));
  Daemon daemon(options);
  {
    const Transport transport(listener, access, methods_of(daemon),
                              std::chrono::seconds(options.stall_timeout));
    const std::jthread scraped =
        metrics ? metrics->serve(metrics_page(daemon, access)) : std::jthread();
    std::optional<BackupSource> backups;
    std::optional<DiskHealth> health;
    if (!options.is_private) {
      backups.emplace(daemon.storage, options.data);
      health.emplace(daemon.storage, [&](bool has_room) { transport.set_healthy(has_room); });
    }
    announce(daemon, listener, metrics);

    wait_for_stop(signals, daemon.watchdog.alarm(), options.is_private);
    const bool must_restart = daemon.watchdog.has_tripped();
    if (options.is_private && !must_restart) {
      // Nothing is worth saving, and the client may be waiting for the exit.
      listener.close();
      scratch.remove();
      std::_Exit(0);
    }
    spdlog::info("shutting down");
    exit_at_the_latest_after(std::chrono::seconds(10), must_restart ? EX_TEMPFAIL : 0);
  }
  if (!daemon.watchdog.has_tripped()) return;
  // The renderer's thread may never end, so the daemon cannot be destroyed.
  daemon.storage.sync();
  listener.close();
  if (metrics) metrics->close();
  scratch.remove();
  std::_Exit(EX_TEMPFAIL);
}

}  // namespace

int run(int argc, char** argv) {
  bool logs_json = false;
  try {
    tune_process();
    Options options;
    if (const auto status = parse_options(argc, argv, options)) return *status;
    if (options.list_devices) {
      print_devices();
      return 0;
    }
    if (!options.backup.empty()) {
      back_up(options.data, options.backup, options.backup_keep);
      return 0;
    }
    if (options.check) {
      check_folder(options.data);
      return 0;
    }
    if (options.accept_database) {
      store::accept_database(options.data);
      return 0;
    }
    const FileHandle signals = catch_stop_signals();
    start_logging(options.log_level, options.log_format == "json");
    logs_json = options.log_format == "json" && options.log_level != "off";
    serve(options, signals);
  } catch (const std::exception&) {
    const Error error = current_error();
    if (logs_json) spdlog::error("{}", error.what());
    if (!logs_json) std::fprintf(stderr, "chiarod: %s\n", error.what());
    std::_Exit(1);
  }
  // gRPC's threads still run, and may use what static destructors would take away.
  std::_Exit(0);
}

}  // namespace chiaro::service
