#pragma once

#include <shared_mutex>

#include "server/store/chore.h"
#include "server/store/scene_store.h"

namespace chiaro::store {

struct StorageOptions {
  std::filesystem::path folder;
  Sync sync = Sync::to_disk;
  uint64_t quota_bytes = 0;
  // How long a blob that nothing uses is kept.
  std::chrono::seconds blob_grace{0};
};

// A data folder, locked against other daemons, with the work that keeps it safe and small.
class Storage {
 public:
  explicit Storage(const StorageOptions& options);
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  ~Storage();

  SceneStore& scenes() { return scenes_; }
  BlobStore& blobs() { return blobs_; }
  const DiskQuota& quota() const { return quota_; }

  // Throws if the quota has no room for so much more, even without the unused blobs.
  void make_room(uint64_t bytes);
  void collect_soon();
  // Puts what has been stored on the disk now, and logs a failure.
  void sync();
  // Writes the database as of one moment to a new file, and removes no blob until `use` returns.
  void with_snapshot(const std::filesystem::path& file, const std::function<void()>& use);

 private:
  void after_write();
  void collect_after_grace();
  void collect();

  StorageOptions options_;
  FileHandle lock_;
  DiskQuota quota_;
  std::unique_ptr<Database> database_;
  BlobStore blobs_;
  SceneStore scenes_;
  std::shared_mutex snapshot_in_use_;
  Chore syncing_;
  Chore collecting_;
};

}  // namespace chiaro::store
