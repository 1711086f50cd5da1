#pragma once

#include <shared_mutex>

#include "server/store/chore.h"
#include "server/store/disk_reserve.h"
#include "server/store/scenes/scene_store.h"

namespace chiaro::store {

struct StorageOptions {
  std::filesystem::path folder;
  Sync sync = Sync::to_disk;
  uint64_t quota_bytes = 0;
  // How long a blob that nothing uses is kept.
  std::chrono::seconds blob_grace{0};
  // How long deleted and replaced scenes can be restored.
  std::chrono::seconds trash_time{0};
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
  DiskSpace space() const { return disk_space(options_.folder); }
  // The disk or the quota has too little room left for ordinary work.
  bool is_full() const;

  // These are the calls of the same names in service.proto, over the names that `wanted` accepts.
  pb::ListScenesResponse list(const pb::ListScenesRequest& request, const NameFilter& wanted);
  pb::DeleteSceneResponse remove(const pb::DeleteSceneRequest& request, const User& user);
  pb::FreedSpace empty_trash(const NameFilter& wanted);
  pb::FreedSpace trim(const pb::TrimHistoryRequest& request);
  // It removes damaged blobs, so that the next push sends them again. `on_read` may throw to
  // cancel.
  pb::CheckScenesResponse check(const NameFilter& wanted, const std::function<void()>& on_read);

  // Removes a scene for good, but leaves its blobs their grace period.
  void discard(const std::string& scene);

  // Whether the disk and the quota have room for so much more.
  bool has_room(uint64_t bytes) const { return shortfall(bytes) == 0; }
  // Removes unused blobs and then the oldest of the trash, as far as so much more needs. An entry
  // stays for at least the blobs' grace period. False if there is still no room.
  bool make_room(uint64_t bytes);
  // Runs `write`, and once more if the quota refused it and room can be made.
  uint64_t with_room(const std::function<uint64_t()>& write);
  // Has room made in the background for as long as `is_full`.
  void relieve() { tidying_.run_within(std::chrono::seconds(0)); }
  // Puts what has been stored on the disk now, and logs a failure.
  void sync();
  // Writes the database as of one moment to a new file, and removes no blob until `use` returns.
  void with_snapshot(const std::filesystem::path& file, const std::function<void()>& use);
  // When a backup last ended with nothing missing, in seconds since 1970; 0 if none has.
  uint64_t last_backup() const { return last_backup_; }
  void note_backup();

 private:
  void after_write();
  void collect_after_grace();
  // `destroy` removes rows, and returns the blobs that they mentioned.
  pb::FreedSpace free_space(const std::function<Digests()>& destroy);
  // Blobs among `unwanted` get no grace period. False if it has to wait for a backup or a check.
  bool collect(const Digests& unwanted = {});
  void tidy();
  uint64_t shortfall(uint64_t bytes) const;
  // Erases entries that free the shortfall, if the trash has such. False if it erased none.
  bool evict_for(uint64_t bytes);

  StorageOptions options_;
  FileHandle lock_;
  DiskQuota quota_;
  std::unique_ptr<Database> database_;
  DiskReserve reserve_;
  BlobStore blobs_;
  SceneStore scenes_;
  std::atomic<uint64_t> last_backup_ = 0;

  // Or two writers would each evict for the same shortfall.
  std::mutex making_room_;
  std::mutex one_collection_;
  // What a collection that had to wait was given. Guarded by `one_collection_`.
  Digests unwanted_;
  // Shared by backups and checks, which must not see blobs go.
  std::shared_mutex blobs_in_place_;
  Chore syncing_;
  Chore tidying_;
};

}  // namespace chiaro::store
