// A backup is a data folder: scenes.db and blobs/. Earlier generations are further databases, in
// earlier/, that share those blobs.
#pragma once

#include "server/store/check.h"

namespace chiaro::store {

struct BackupRequest {
  // A copy of the database as of one moment, and the blobs, which stay in place meanwhile.
  std::filesystem::path snapshot;
  std::filesystem::path blobs;
  // New, empty or an earlier backup of the same data folder.
  std::filesystem::path target;
  // Counting the new one. 0 keeps as many as there are.
  size_t generations = 0;
  // Runs before anything is given up, and throws if the blobs may not have stayed in place.
  std::function<void()> confirm;
};

struct BackupResult {
  // What the new generation lacks.
  std::vector<Damage> damage;
  std::vector<std::string> warnings;
};

// Throws for a folder that holds anything but a backup.
void check_is_backup(const std::filesystem::path& target);

// The earlier backup stays whole until the new one is. Every blob is checked on both sides, and a
// damaged copy is replaced.
BackupResult write_backup(const BackupRequest& request);

// The databases of a data folder or a backup, the newest first.
std::vector<std::filesystem::path> generations_in(const std::filesystem::path& folder);

}  // namespace chiaro::store
