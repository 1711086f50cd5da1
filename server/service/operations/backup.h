// Backups and checks of a running daemon, which holds its database against every other reader.
//
// `chiarod --backup` connects to a socket in the data folder. The daemon writes a snapshot of the
// database there, answers with one line, and removes no blob until the connection closes. The
// caller does the copying, so the daemon needs no access to the backup, and says so if it ends
// well.
#pragma once

#include <optional>

#include "server/service/access/listener.h"
#include "server/store/storage.h"

namespace chiaro::service {

// The daemon's side.
class BackupSource {
 public:
  BackupSource(store::Storage& storage, const std::filesystem::path& data);

 private:
  FileHandle folder_;
  std::optional<Listener> listener_;
  std::jthread serving_;
};

// `chiarod --backup`. Throws if the new generation lacks anything, after printing what.
void back_up(const std::filesystem::path& data, const std::filesystem::path& target,
             size_t generations);

// `chiarod --check`, for a running daemon's folder, a stopped one's or a backup. It changes
// nothing, prints each damage that it finds, and then throws.
void check_folder(const std::filesystem::path& data);

}  // namespace chiaro::service
