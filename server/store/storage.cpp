#include "server/store/storage.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

using namespace std::chrono_literals;

// Leaves the disk half of the second within which an edit is promised to be on it.
constexpr auto sync_delay = 500ms;

FileHandle lock_folder(const fs::path& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error)) fs::permissions(folder, fs::perms::owner_all, error);
  if (error) {
    fail(Code::precondition, "{}: cannot make the data folder: {}", folder.string(),
         error.message());
  }
  FileHandle lock = try_lock(folder / "lock");
  if (!lock) fail(Code::exists, "{}: another chiarod is using this data folder", folder.string());
  return lock;
}

std::unique_ptr<Database> open_database(const StorageOptions& options) {
  const fs::path path = options.folder / "scenes.db";
  try {
    auto database = std::make_unique<Database>(path);
    adopt_format(*database, options.sync);
    return database;
  } catch (const Error& error) {
    throw error.in_file(path.string());
  }
}

}  // namespace

Storage::Storage(const StorageOptions& options)
    : options_(options),
      lock_(lock_folder(options.folder)),
      quota_{.limit = options.quota_bytes},
      database_(open_database(options)),
      blobs_(options.folder / "blobs", quota_,
             {options.sync, options.blob_grace, [this] { collect_after_grace(); }}),
      scenes_(*database_, blobs_, quota_, [this] { after_write(); }),
      syncing_([this] { database_->sync(); }),
      collecting_([this] { collect(); }) {
  if (options.sync == Sync::to_disk) {
    // The names of what was just created have to survive too.
    for (fs::path path = fs::canonical(options.folder);; path = path.parent_path()) {
      const FileHandle folder(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
      if (folder) ::fsync(folder.get());
      if (path == path.root_path()) break;
    }
  }
  if (quota_.blob_bytes > 0) collect_soon();
}

Storage::~Storage() { sync(); }

void Storage::sync() {
  try {
    if (options_.sync == Sync::to_disk) database_->sync();
  } catch (const Error& error) {
    spdlog::error("{}", error.what());
  }
}

void Storage::after_write() {
  if (options_.sync == Sync::to_disk) syncing_.run_within(sync_delay);
  // History that was trimmed may have held the last reference to a blob.
  collect_after_grace();
}

void Storage::collect_after_grace() { collecting_.run_within(options_.blob_grace + 1s); }

void Storage::collect_soon() { collecting_.run_within(1s); }

void Storage::with_snapshot(const fs::path& file, const std::function<void()>& use) {
  const std::lock_guard lock(snapshot_in_use_);
  scenes_.copy_database(file);
  use();
}

void Storage::collect() {
  const std::shared_lock lock(snapshot_in_use_, std::try_to_lock);
  if (!lock) return collecting_.run_within(1s);
  const auto next = blobs_.collect([this] {
    Digests used = scenes_.blobs_in_use();
    // Or a power cut could bring back a scene whose blobs are gone.
    if (options_.sync == Sync::to_disk) database_->sync();
    return used;
  });
  // A little late, so that blobs of about the same age go together.
  if (next) collecting_.run_within(*next + options_.blob_grace / 10 + 1s);
}

void Storage::make_room(uint64_t bytes) {
  if (!quota_.has_room(bytes)) collect();
  quota_.check_room(bytes);
}

}  // namespace chiaro::store
