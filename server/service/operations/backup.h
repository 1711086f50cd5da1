// Backups of a running daemon, which holds its database against every other reader.
//
// `chiarod --backup` connects to a socket in the data folder. The daemon writes a snapshot of the
// database there, answers with one line, and removes no blob until the connection closes. The
// caller does the copying, so the daemon needs no access to the backup.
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

// `target` is new, empty or an earlier backup, which stays whole until the new one is.
void back_up(const std::filesystem::path& data, const std::filesystem::path& target);

}  // namespace chiaro::service
