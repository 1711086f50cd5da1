#include "server/service/command_line.h"

#include <pwd.h>
#include <unistd.h>

#include <CLI/CLI.hpp>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/base/version.h"
#include "server/service/access/address.h"

namespace chiaro::service {
namespace {

std::string default_data_folder() {
  const auto variable = [](const char* name) {
    const char* value = ::secure_getenv(name);
    return std::string(value != nullptr ? value : "");
  };
  if (const std::string data = variable("XDG_DATA_HOME"); data.starts_with('/')) {
    return data + "/chiaro";
  }
  std::string home = variable("HOME");
  if (const passwd* user = home.empty() ? ::getpwuid(::getuid()) : nullptr) home = user->pw_dir;
  if (home.empty()) fail(Code::precondition, "there is no home folder for the data; pass --data");
  return home + "/.local/share/chiaro";
}

std::string address_fault(const std::string& text) {
  try {
    parse_address(text);
    return {};
  } catch (const Error& error) {
    return error.what();
  }
}

// An unset variable in a script must not turn `--token-file "$F"` into an open daemon.
std::string empty_fault(const std::string& text) {
  return text.empty() ? "it cannot be empty" : "";
}

void add_flags(CLI::App& app, Options& options) {
  const auto add_path = [&](const char* name, std::string& path, const char* kind,
                            const char* help) {
    return app.add_option(name, path, help)->option_text(kind)->check(empty_fault);
  };
  const auto add_size = [&](const char* name, uint64_t& bytes, const std::string& help) {
    app.add_option(name, bytes, fmt::format("{} (default: {}G)", help, bytes / Options::gibibyte))
        ->option_text("SIZE")
        ->transform(CLI::AsSizeValue(false))
        ->check(CLI::PositiveNumber);
  };
  app.set_version_flag("--version", std::string("chiarod ") + version());
  app.add_option("--listen", options.listen, "HOST:PORT or unix:PATH (default: 127.0.0.1:7411)")
      ->option_text("ADDR")
      ->check(address_fault);
  auto* data = add_path("--data", options.data, "DIR",
                        "Where scenes and blobs are kept (default: ~/.local/share/chiaro)");
  app.add_option("--device", options.device,
                 "The GPU: an index, a UUID, /dev/dri/renderD128, cuda:N or software")
      ->option_text("ID");
  app.add_flag("--list-devices", options.list_devices,
               "Print the devices and their names, and exit");
  app.add_flag("--require-gpu", options.require_gpu, "Fail rather than render on the CPU");
  add_path("--token-file", options.token_file, "FILE",
           "One bearer token a line, read-write unless read-only follows it");
  auto* certificate = add_path("--tls-cert", options.tls_cert, "FILE", "PEM certificate chain");
  certificate->needs(
      add_path("--tls-key", options.tls_key, "FILE", "Its PEM private key")->needs(certificate));
  app.add_flag("--allow-insecure", options.allow_insecure,
               "Listen beyond this machine without both TLS and tokens");
  add_size("--gpu-memory", options.gpu_memory, "For meshes, images and kept passes");
  add_size("--asset-memory", options.asset_memory, "For decoded models and images");
  add_size("--work-memory", options.work_memory, "For renders and uploads; past it they queue");
  add_size("--disk-quota", options.disk_quota, "For the data folder");
  app.add_option("--blob-grace", options.blob_grace,
                 "How long a blob that nothing uses is kept (default: 3600)")
      ->option_text("SECONDS");
  app.add_option("--trash-time", options.trash_time,
                 "How long deleted and replaced scenes can be restored (default: 604800)")
      ->option_text("SECONDS");
  app.add_option("--stall-timeout", options.stall_timeout,
                 "Drop a call whose client neither reads nor sends for so long (default: 300)")
      ->option_text("SECONDS")
      ->check(CLI::PositiveNumber);
  app.add_option(
         "--hang-timeout", options.hang_timeout,
         "Exit with status 75 once the renderer has hung for so long (default: 60; 0 never)")
      ->option_text("SECONDS");
  app.add_option("--metrics", options.metrics, "Serve Prometheus metrics over HTTP at /metrics")
      ->option_text("ADDR")
      ->check(address_fault);
  const auto add_choice = [&](const char* name, std::string& choice,
                              const std::vector<std::string>& choices, const std::string& help) {
    app.add_option(name, choice, fmt::format("{} (default: {})", help, choice))
        ->option_text(joined(choices, "|"))
        ->check(CLI::IsMember(choices));
  };
  add_choice("--log-level", options.log_level, {"debug", "info", "warning", "error", "off"},
             "The least that is logged");
  add_choice("--log-format", options.log_format, {"text", "json"}, "Of each line of the log");
  auto* is_private =
      app.add_flag("--private", options.is_private,
                   "Serve one client: stop when standard input closes, and remove the data folder")
          ->needs(data);
  auto* backup =
      add_path(
          "--backup", options.backup, "DIR",
          "Copy the data folder of a running daemon to a new folder or an earlier backup, and exit")
          ->excludes(is_private);
  app.add_option("--backup-keep", options.backup_keep,
                 "How many generations the backup keeps (default: as many as it has)")
      ->option_text("N")
      ->check(CLI::PositiveNumber)
      ->needs(backup);
  app.add_flag("--check", options.check,
               "Look for damage in the data folder, which may be a backup, and exit");
  app.add_flag("--accept-database", options.accept_database,
               "Let the data folder go on with a new or another folder's database, and exit");
  app.callback([&options] {
    const std::array modes = {options.is_private, !options.backup.empty(), options.check,
                              options.accept_database};
    if (std::ranges::count(modes, true) < 2) return;
    throw CLI::ValidationError(
        "give only one of --private, --backup, --check and --accept-database");
  });
  app.footer(R"(Examples:
  chiarod
  chiarod --listen 0.0.0.0:7411 --token-file tokens --tls-cert cert.pem --tls-key key.pem
  chiarod --data /var/lib/chiaro/0 --backup /srv/backups/chiaro --backup-keep 14
  chiarod --data /srv/backups/chiaro --check

The exit status is 0 after a signal to stop, 1 after a failure, 2 for a malformed command line, and
75 when the renderer has hung or lost its context and the daemon should be started again.)");
}

}  // namespace

std::optional<int> parse_options(int argc, char** argv, Options& options) {
  CLI::App app("Chiaro's daemon: keeps scenes and renders them for clients.", "chiarod");
  add_flags(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& done) {
    return app.exit(done);
  } catch (const CLI::ParseError& error) {
    fmt::print(stderr, "chiarod: {} (see chiarod --help)\n", one_line(error.what(), 600));
    return 2;
  }
  if (options.data.empty() && !options.list_devices) options.data = default_data_folder();
  if (options.is_private && app.count("--log-level") == 0) options.log_level = "error";
  if (options.is_private && app.count("--trash-time") == 0) options.trash_time = 0;
  return std::nullopt;
}

}  // namespace chiaro::service
