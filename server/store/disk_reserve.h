// Deleting is a write, which a full disk would refuse. So a file holds some room back for it.
#pragma once

#include <filesystem>
#include <functional>
#include <mutex>

#include "proto/base/file.h"
#include "server/store/blobs/disk_quota.h"

namespace chiaro::store {

struct DiskSpace {
  uint64_t size = 0;
  uint64_t free = 0;
};

// Of the file system that holds `folder`. All 0 if that cannot be told.
DiskSpace disk_space(const std::filesystem::path& folder);

class DiskReserve {
 public:
  // It holds `most_bytes`, or an eighth of a small disk, as far as there is room.
  DiskReserve(const std::filesystem::path& folder, uint64_t most_bytes, DiskQuota& quota);

  // Runs `work` with the room given back. Calls take turns.
  void lend_to(const std::function<void()>& work);

 private:
  void refill();

  std::filesystem::path folder_;
  uint64_t bytes_;
  DiskQuota& quota_;
  FileHandle file_;
  std::mutex mutex_;
};

}  // namespace chiaro::store
