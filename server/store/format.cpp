// The database's tables. Released formats never change: add a migration at the end of the list.
#include <array>

#include "proto/base/error.h"
#include "server/store/database.h"

namespace chiaro::store {
namespace {

constexpr uint64_t application_id = 0x43686961;  // "Chia"

// Entry n leads from format n to format n + 1.
constexpr std::array migrations = {R"sql(
  -- A deleted scene has no snapshot. Its row stays, so that its revisions are never used again.
  CREATE TABLE scenes (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    revision INTEGER NOT NULL,
    modified INTEGER NOT NULL);

  -- A scene is its snapshot (a chiaro.v1.Scene) plus the later entries of its log.
  CREATE TABLE snapshots (
    scene INTEGER PRIMARY KEY,
    revision INTEGER NOT NULL,
    document BLOB NOT NULL);

  -- Each chiaro.v1.ChangeList leads to its revision from the one before.
  CREATE TABLE log (
    scene INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    user_name TEXT NOT NULL,
    changes BLOB NOT NULL,
    PRIMARY KEY (scene, revision)) WITHOUT ROWID;

  -- Taking a step reverses the changes of all its rows. Stack 0 is undo, 1 redo.
  CREATE TABLE steps (
    id INTEGER PRIMARY KEY,
    scene INTEGER NOT NULL,
    user TEXT NOT NULL,
    stack INTEGER NOT NULL,
    step INTEGER NOT NULL,
    gesture TEXT NOT NULL,
    changes BLOB NOT NULL);
  CREATE INDEX steps_in_order ON steps (scene, user, stack, step);

  CREATE TABLE requests (
    id INTEGER PRIMARY KEY,
    scene INTEGER NOT NULL,
    user TEXT NOT NULL,
    request TEXT NOT NULL,
    revision INTEGER NOT NULL,
    UNIQUE (scene, user, request));
)sql"};

}  // namespace

void adopt_format(Database& database, Sync sync) {
  // Closing would move the journal of a killed daemon into a file that is refused.
  database.checkpoint_on_close(false);
  // Exclusive locking needs no shared memory, which network file systems and full disks lack.
  database.run_script("PRAGMA locking_mode = EXCLUSIVE");
  const uint64_t version = database.number("PRAGMA user_version");
  const bool is_new = database.number("SELECT count(*) FROM sqlite_schema") == 0;
  if (!is_new && database.number("PRAGMA application_id") != application_id) {
    fail(Code::precondition, "this is not one of Chiaro's databases");
  }
  if (version > migrations.size()) {
    fail(Code::precondition, "a newer Chiaro wrote this in format {}; this one reads up to {}",
         version, migrations.size());
  }
  database.checkpoint_on_close(true);
  database.run_script(sync == Sync::to_disk ? "PRAGMA synchronous = NORMAL"
                                            : "PRAGMA synchronous = OFF");
  if (is_new) database.run_script("PRAGMA auto_vacuum = INCREMENTAL");
  database.run_script(
      "PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 16777216; "
      "PRAGMA secure_delete = OFF; PRAGMA temp_store = MEMORY");
  for (size_t from = version; from < migrations.size(); ++from) {
    database.transaction([&] {
      database.run_script(migrations.at(from));
      database.run_script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                                      application_id, from + 1));
    });
  }
}

}  // namespace chiaro::store
