#include "server/service/operations/backup.h"

#include <fcntl.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <unistd.h>

#include <set>

#include "proto/base/digest.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

namespace fs = std::filesystem;

constexpr const char* snapshot_name = "snapshot.db";
// The digests that scenes and their histories refer to.
constexpr const char* uses_name = "snapshot.uses";
constexpr std::string_view ready = "ready";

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

void lend_snapshot(store::Storage& storage, const fs::path& file, const FileHandle& socket) {
  const auto answer = [&](std::string_view line) {
    ::send(socket.get(), line.data(), line.size(), MSG_NOSIGNAL);
  };
  const fs::path uses = file.parent_path() / uses_name;
  try {
    storage.with_snapshot(file, [&] {
      const store::Digests used = storage.scenes().blobs_in_use();
      write_file(uses, joined({used.begin(), used.end()}, "\n"));
      spdlog::info("a backup is being taken");
      answer(ready);
      has_input(socket, -1);
    });
  } catch (const std::exception&) {
    spdlog::error("no backup can be taken: {}", current_error().what());
    answer(current_error().what());
  }
  ::unlink(uses.c_str());
  ::unlink(file.c_str());
}

void wait_for_snapshot(const FileHandle& socket, const fs::path& data) {
  std::array<char, 2048> bytes{};
  has_input(socket, -1);
  const ssize_t count = ::read(socket.get(), bytes.data(), bytes.size());
  const std::string_view answer(bytes.data(), std::max<ssize_t>(count, 0));
  if (answer == ready) return;
  fail(Code::unavailable, "{}: {}", data.string(), answer.empty() ? "the daemon stopped" : answer);
}

// Anything else, such as the lock of a daemon that has used the folder, is someone's work.
void check_is_backup(const fs::path& target) {
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(target, absent)) {
    const std::string name = entry.path().filename();
    if (name == "blobs" || name == "scenes.db" || name == "part") continue;
    fail(Code::exists, "{}: this holds \"{}\", so it is not a backup to replace", target.string(),
         name);
  }
}

std::set<std::string> blob_files(const fs::path& folder) {
  std::set<std::string> names;
  for (const auto& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    const bool is_named_by_digest =
        name.substr(0, 64).find_first_not_of("0123456789abcdef") == std::string::npos;
    if (is_named_by_digest &&
        (name.size() == 64 || (name.size() == 70 && name.ends_with(".needs")))) {
      names.insert(name);
    }
  }
  return names;
}

void sync_file(const fs::path& path) {
  const FileHandle file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file || ::fsync(file.get()) != 0) fail_with_errno(path, "cannot write");
}

void copy_durably(const fs::path& from, const fs::path& to) {
  fs::copy_file(from, to, fs::copy_options::overwrite_existing);
  sync_file(to);
}

// The names of the files in `blobs` that the snapshot needs.
std::set<std::string> files_in_use(const fs::path& data, const fs::path& blobs) {
  std::set<std::string> names;
  std::vector<fs::path> lists{data / uses_name};
  while (!lists.empty()) {
    store::Digests listed;
    store::find_digests(read_file(lists.back(), limits::blob_bytes), listed);
    lists.pop_back();
    for (const std::string& digest : listed) {
      const std::string name = digest.substr(digest_prefix.size());
      if (!names.insert(name).second || !fs::exists(blobs / (name + ".needs"))) continue;
      names.insert(name + ".needs");
      lists.push_back(blobs / (name + ".needs"));
    }
  }
  return names;
}

void copy_data(const fs::path& data, const fs::path& target, const FileHandle& socket) {
  const fs::path part = target / "part";
  fs::create_directory(target / "blobs");
  const std::set<std::string> wanted = blob_files(data / "blobs");
  const std::set<std::string> held = blob_files(target / "blobs");
  for (const std::string& name : wanted) {
    if (held.contains(name)) continue;
    copy_durably(data / "blobs" / name, part);
    fs::rename(part, target / "blobs" / name);
  }
  sync_file(target / "blobs");
  // The daemon removes a blob that it finds damaged, and this copy may then be the only one.
  const std::set<std::string> used = files_in_use(data, target / "blobs");
  copy_durably(data / snapshot_name, part);
  // A daemon that was started in the meantime may have removed blobs that the snapshot needs.
  if (has_input(socket, 0)) fail(Code::unavailable, "{}: the daemon stopped", data.string());
  fs::rename(part, target / "scenes.db");
  sync_file(target);
  for (const std::string& name : held) {
    if (!wanted.contains(name) && !used.contains(name)) fs::remove(target / "blobs" / name);
  }
}

}  // namespace

BackupSource::BackupSource(store::Storage& storage, const fs::path& data)
    : folder_(open_folder(data)) {
  const fs::path file = data / snapshot_name;
  ::unlink(file.c_str());
  ::unlink((data / uses_name).c_str());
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

void back_up(const fs::path& data, const fs::path& target) {
  check_is_backup(target);
  const FileHandle folder = open_folder(data);
  const FileHandle socket = connect_to_socket(socket_in(folder));
  if (!socket && (errno == ENOENT || errno == ECONNREFUSED)) {
    fail(Code::precondition, "{}: no daemon is using this folder, so copy it as it is",
         data.string());
  }
  if (!socket) fail_with_errno(data, "cannot reach its daemon");
  wait_for_snapshot(socket, data);
  try {
    if (fs::create_directories(target)) fs::permissions(target, fs::perms::owner_all);
    copy_data(data, target, socket);
  } catch (const fs::filesystem_error& error) {
    fail(Code::precondition, "{}: cannot back up {}: {}", target.string(), error.path1().string(),
         error.code().message());
  }
}

}  // namespace chiaro::service
