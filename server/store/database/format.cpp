// The database's tables. Released formats never change: add a migration at the end of the list.
#include "server/store/database/format.h"

#include <array>

#include "proto/base/error.h"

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
)sql",
                                   R"sql(
  CREATE TABLE identity (id TEXT NOT NULL);
  INSERT INTO identity VALUES (lower(hex(randomblob(16))));

  -- A deleted or replaced scene, which has a row of `scenes` under a hidden name.
  CREATE TABLE trash (
    scene INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    replaced INTEGER NOT NULL,
    user_name TEXT NOT NULL,
    time INTEGER NOT NULL);

  -- SQLite checks its own structure, but not what rows hold.
  ALTER TABLE snapshots ADD COLUMN crc INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE steps ADD COLUMN crc INTEGER NOT NULL DEFAULT 0;
  UPDATE snapshots SET crc = crc32(document);
  UPDATE steps SET crc = crc32(changes);

  -- With rowids, since a search of a table without them reads all of each row that it passes, and
  -- one large change would slow every scene's edits.
  ALTER TABLE log RENAME TO old_log;
  CREATE TABLE log (
    scene INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    user_name TEXT NOT NULL,
    changes BLOB NOT NULL,
    crc INTEGER NOT NULL,
    PRIMARY KEY (scene, revision));
  INSERT INTO log SELECT *, crc32(changes) FROM old_log;
  DROP TABLE old_log;
)sql"};

// Temporary tables hide the file's own.
constexpr const char* format_1_as_current = R"sql(
  PRAGMA temp_store = MEMORY;
  CREATE TEMP TABLE trash (scene INTEGER PRIMARY KEY, name, replaced, user_name, time);
  CREATE TEMP VIEW snapshots AS SELECT *, crc32(document) AS crc FROM main.snapshots;
  CREATE TEMP VIEW log AS SELECT *, crc32(changes) AS crc FROM main.log;
  CREATE TEMP VIEW steps AS SELECT *, crc32(changes) AS crc FROM main.steps;
)sql";

}  // namespace

uint64_t check_format(Database& database) {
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
  return is_new ? 0 : version;
}

void adopt_format(Database& database, Sync sync) {
  const uint64_t version = check_format(database);
  database.checkpoint_on_close(true);
  database.run_script(sync == Sync::to_disk ? "PRAGMA synchronous = NORMAL"
                                            : "PRAGMA synchronous = OFF");
  if (version == 0) database.run_script("PRAGMA auto_vacuum = INCREMENTAL");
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
  // A migration can leave a copy of most of the file in the journal.
  if (version != 0 && version < migrations.size()) database.shrink();
}

void read_any_format(Database& database) {
  const uint64_t version = check_format(database);
  if (version == 0) fail(Code::precondition, "it is empty");
  if (version == 1) database.run_script(format_1_as_current);
}

std::string identity_of(Database& database) {
  if (database.number("PRAGMA user_version") < 2) return {};
  Query row = database.query("SELECT id FROM identity");
  return row.next() ? std::string(row.bytes(0)) : std::string();
}

}  // namespace chiaro::store
