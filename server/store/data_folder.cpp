#include "server/store/data_folder.h"

#include <algorithm>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "server/store/blobs/blob_folder.h"
#include "server/store/database/format.h"

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

constexpr const char* database_name = "scenes.db";
constexpr const char* identity_name = "identity";

[[noreturn]] void refuse_database(const fs::path& folder, std::string_view fault) {
  fail(Code::precondition,
       "{}, so the folder's blobs would be removed as unused. Put its own scenes.db back, with "
       "scenes.db-wal if there was one, or copy in a backup's. To give up the scenes that it had, "
       "run "
       "`chiarod --data {} --accept-database` once",
       fault, folder.string());
}

// Release 0.1.0's folders and restored backups have no identity file, so their blobs must tell.
bool uses_only_other_blobs(Database& database, const Digests& present) {
  Digests used;
  Query rows = database.query(
      "SELECT document FROM snapshots UNION ALL SELECT changes FROM log "
      "UNION ALL SELECT changes FROM steps");
  while (rows.next()) find_digests(rows.bytes(0), used);
  return !used.empty() &&
         std::ranges::none_of(used, [&](const auto& digest) { return present.contains(digest); });
}

std::unique_ptr<Database> open_own_database(const fs::path& folder) {
  std::string identity;
  if (fs::exists(folder / identity_name))
    identity = trimmed(read_file(folder / identity_name, 4096));
  const Digests blobs = identity.empty() ? BlobFolder(folder / "blobs").list() : Digests();
  const bool was_used = !identity.empty() || !blobs.empty();
  // SQLite would create the file, and delete the journal of an empty one.
  const fs::path path = folder / database_name;
  if (was_used && !fs::exists(path)) refuse_database(folder, "it is missing");
  if (was_used && fs::is_empty(path)) refuse_database(folder, "it is empty");

  auto database = std::make_unique<Database>(path);
  if (check_format(*database) == 0 && was_used) refuse_database(folder, "it is new");
  if (was_used && (identity.empty() ? uses_only_other_blobs(*database, blobs)
                                    : identity != identity_of(*database))) {
    refuse_database(folder, "it is another data folder's");
  }
  return database;
}

void bind_folder(const fs::path& folder, Database& database, Sync sync) {
  adopt_format(database, sync);
  const std::string line = identity_of(database) + "\n";
  const fs::path file = folder / identity_name;
  if (fs::exists(file) && read_file(file, 4096) == line) return;
  // After a power cut the file must not name an identity that the database has lost.
  if (sync == Sync::to_disk) database.sync();
  write_file(file, line, sync);
}

}  // namespace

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

std::unique_ptr<Database> open_database(const fs::path& folder, Sync sync) try {
  auto database = open_own_database(folder);
  bind_folder(folder, *database, sync);
  return database;
} catch (const Error& error) {
  throw error.in_file((folder / database_name).string());
}

void accept_database(const fs::path& folder) {
  if (!fs::is_directory(folder))
    fail(Code::not_found, "{}: there is no such folder", folder.string());
  const FileHandle lock = lock_folder(folder);
  try {
    Database database(folder / database_name);
    bind_folder(folder, database, Sync::to_disk);
  } catch (const Error& error) {
    throw error.in_file((folder / database_name).string());
  }
}

}  // namespace chiaro::store
