#include "server/service/operations/backup.h"

#include <fcntl.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <unistd.h>

#include "proto/base/text.h"
#include "server/service/support/failure.h"
#include "server/store/backup.h"

namespace chiaro::service {
namespace {

namespace fs = std::filesystem;

constexpr const char* snapshot_name = "snapshot.db";
constexpr std::string_view ready = "ready";
constexpr std::string_view backed_up = "backed up";

FileHandle open_folder(const fs::path& path) {
  FileHandle folder(::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder) fail_with_errno(path, "cannot open");
  return folder;
}

// The folder's own path may be too long for a socket.
std::string socket_in(const FileHandle& folder) {
  return fmt::format("/proc/self/fd/{}/backup.socket", folder.get());
}

bool has_input(const FileHandle& socket, int milliseconds) {
  pollfd source{socket.get(), POLLIN, 0};
  int count = 0;
  while ((count = ::poll(&source, 1, milliseconds)) < 0 && errno == EINTR) continue;
  return count != 0;
}

void say(const FileHandle& socket, std::string_view line) {
  ::send(socket.get(), line.data(), line.size(), MSG_NOSIGNAL);
}

// Empty once the other side has closed.
std::string hear(const FileHandle& socket) {
  std::array<char, 2048> bytes{};
  has_input(socket, -1);
  const ssize_t count = ::read(socket.get(), bytes.data(), bytes.size());
  return {bytes.data(), static_cast<size_t>(std::max<ssize_t>(count, 0))};
}

void lend_snapshot(store::Storage& storage, const fs::path& file, const FileHandle& socket) {
  try {
    bool is_backed_up = false;
    storage.with_snapshot(file, [&] {
      spdlog::info("a backup or a check has begun");
      say(socket, ready);
      is_backed_up = hear(socket) == backed_up;
    });
    ::unlink(file.c_str());
    if (!is_backed_up) return;
    spdlog::info("a backup has been taken");
    storage.note_backup();
  } catch (const std::exception&) {
    ::unlink(file.c_str());
    spdlog::error("a backup or a check failed: {}", current_error().what());
    say(socket, current_error().what());
  }
}

// The daemon keeps its snapshot and its blobs in place while the result is open. Empty if no daemon
// is using the folder.
FileHandle borrow_snapshot(const fs::path& data) {
  const FileHandle folder = open_folder(data);
  FileHandle socket = connect_to_socket(socket_in(folder));
  if (!socket && (errno == ENOENT || errno == ECONNREFUSED)) return socket;
  if (!socket) fail_with_errno(data, "cannot reach its daemon");
  const std::string answer = hear(socket);
  if (answer == ready) return socket;
  fail(Code::unavailable, "{}: {}", data.string(), answer.empty() ? "the daemon stopped" : answer);
}

// A daemon that was started in the meantime may have removed blobs that the snapshot needs.
void check_still_lent(const FileHandle& socket, const fs::path& data) {
  if (has_input(socket, 0)) fail(Code::unavailable, "{}: the daemon stopped", data.string());
}

// Returns how many faults it printed.
size_t check_database(const fs::path& file, const std::string& label, store::BlobIndex& blobs) {
  try {
    const std::vector<store::Damage> found = store::DatabaseSurvey(file).damage(blobs);
    for (const store::Damage& damage : found) fmt::print("{}: {}\n", label, damage.description());
    return found.size();
  } catch (const Error& error) {
    fmt::print("{}\n", error.what());
    return 1;
  }
}

}  // namespace

BackupSource::BackupSource(store::Storage& storage, const fs::path& data)
    : folder_(open_folder(data)) {
  const fs::path file = data / snapshot_name;
  ::unlink(file.c_str());
  try {
    listener_.emplace(Address{.path = socket_in(folder_)});
  } catch (const Error& error) {
    // Some file systems cannot hold a socket.
    spdlog::warn("no backup can be taken while the daemon runs: {}", error.what());
    return;
  }
  serving_ = listener_->serve([&storage, file](int descriptor, const std::stop_token& stop) {
    const FileHandle socket(descriptor);
    const std::stop_callback on_stop(stop, [&] { ::shutdown(descriptor, SHUT_RDWR); });
    lend_snapshot(storage, file, socket);
  });
}

void back_up(const fs::path& data, const fs::path& target, size_t generations) {
  store::check_is_backup(target);
  const FileHandle socket = borrow_snapshot(data);
  if (!socket) {
    fail(Code::precondition, "{}: no daemon is using this folder, so copy it as it is",
         data.string());
  }
  store::BackupResult result;
  try {
    result = store::write_backup({data / snapshot_name, data / "blobs", target, generations,
                                  [&] { check_still_lent(socket, data); }});
  } catch (const fs::filesystem_error& error) {
    fail(Code::precondition, "{}: cannot back up {}: {}", target.string(), error.path1().string(),
         error.code().message());
  }
  for (const std::string& warning : result.warnings)
    fmt::print(stderr, "chiarod: warning: {}\n", warning);
  for (const store::Damage& damage : result.damage)
    fmt::print(stderr, "chiarod: {}\n", damage.description());
  if (!result.damage.empty()) {
    fail(Code::precondition, "{}: the backup has all but what is named above", target.string());
  }
  say(socket, backed_up);
  // So that the daemon's metric is up to date when this ends.
  hear(socket);
}

void check_folder(const fs::path& data) {
  const FileHandle socket = borrow_snapshot(data);
  // A backup has no lock file, and must not get one.
  const bool needs_lock = !socket && fs::exists(data / "lock");
  const FileHandle lock = needs_lock ? try_lock(data / "lock") : FileHandle();
  if (needs_lock && !lock) {
    fail(Code::precondition, "{}: its daemon cannot be reached; use `chiaro scenes check`",
         data.string());
  }
  store::BlobIndex blobs(store::BlobFolder(data / "blobs"), store::BlobIndex::Depth::inspect);
  size_t faults = check_database(data / (socket ? snapshot_name : "scenes.db"), "scenes.db", blobs);
  size_t databases = 1;
  for (const fs::path& file : store::generations_in(data)) {
    // A restored backup's earlier generations are not the daemon's to keep whole.
    if (socket || needs_lock || file.filename() == "scenes.db") continue;
    faults += check_database(file, file.lexically_relative(data), blobs);
    ++databases;
  }
  std::fflush(stdout);
  if (socket) check_still_lent(socket, data);
  if (faults > 0) fail(Code::precondition, "{}: there is damage", data.string());
  fmt::print("{} {} and {} blobs are whole\n", databases, databases == 1 ? "database" : "databases",
             blobs.seen().size());
}

}  // namespace chiaro::service
