#include "server/store/scenes/scene_tables.h"

#include "proto/base/limits.h"
#include "proto/schema/changes.h"

namespace chiaro::store {
namespace {

// Bounds the work of loading a scene. The log goes back to the snapshot before the last.
constexpr uint64_t revisions_per_snapshot = 1000;

}  // namespace

SceneRecord SceneTables::load(const std::string& name) {
  return load(database_.number("SELECT id FROM scenes WHERE name = ?", name));
}

SceneRecord SceneTables::load(uint64_t scene) {
  SceneRecord record;
  Query row = database_.query(
      "SELECT scenes.revision, snapshots.revision, document, crc FROM scenes "
      "LEFT JOIN snapshots ON scene = id WHERE id = ?",
      scene);
  if (!row.next()) return record;
  record.id = scene;
  record.revision = row.number(0);
  record.snapshot_revision = row.number(1);
  if (record.snapshot_revision == 0) return record;

  record.is_damaged = true;
  pb::Scene replayed;
  record.snapshot_bytes = row.bytes(2).size();
  if (crc32_of(row.bytes(2)) != row.number(3) || !parse_stored(row.bytes(2), replayed))
    return record;
  Query log = database_.query(
      "SELECT changes, crc, revision FROM log WHERE scene = ? AND revision > ? ORDER BY revision",
      scene, record.snapshot_revision);
  uint64_t revision = record.snapshot_revision;
  while (log.next()) {
    pb::ChangeList changes;
    if (log.number(2) != ++revision || crc32_of(log.bytes(0)) != log.number(1) ||
        !parse_stored(log.bytes(0), changes)) {
      return record;
    }
    record.logged_bytes += log.bytes(0).size();
    try {
      apply_changes(replayed, changes);
    } catch (const Error&) {
      return record;
    }
  }
  if (revision != record.revision) return record;
  record.is_damaged = false;
  record.document = document::SharedScene(std::move(replayed));
  return record;
}

std::vector<StoredScene> SceneTables::all() {
  std::vector<StoredScene> scenes;
  Query rows = database_.query(
      "SELECT id, coalesce(trash.name, scenes.name), revision, coalesce(time, modified), "
      "time IS NOT NULL, replaced, user_name FROM scenes LEFT JOIN trash ON trash.scene = id "
      "WHERE id IN (SELECT scene FROM snapshots) ORDER BY 2, revision DESC");
  while (rows.next()) {
    scenes.push_back({rows.number(0), std::string(rows.bytes(1)), rows.number(2),
                      static_cast<int64_t>(rows.number(3)), rows.number(4) != 0,
                      rows.number(5) != 0, std::string(rows.bytes(6))});
  }
  return scenes;
}

uint64_t SceneTables::add_name(const std::string& name, uint64_t revision) {
  database_.run("INSERT INTO scenes (name, revision, modified) VALUES (?, ?, 0)", name, revision);
  return database_.number("SELECT last_insert_rowid()");
}

void SceneTables::advance(SceneRecord& record) {
  database_.run("UPDATE scenes SET revision = ?, modified = unixepoch() WHERE id = ?",
                ++record.revision, record.id);
}

void SceneTables::append(SceneRecord& record, const std::string& changes, const User& user) {
  advance(record);
  database_.run("INSERT INTO log VALUES (?, ?, ?, ?, crc32(?4))", record.id, record.revision,
                user.name, Binary{changes});
  record.logged_bytes += changes.size();
  if (record.revision - record.snapshot_revision >= revisions_per_snapshot ||
      record.logged_bytes > record.snapshot_bytes + limits::mebibyte) {
    take_snapshot(record);
  }
}

void SceneTables::restart(SceneRecord& record, const std::string& name) {
  if (record.id == 0) record.id = add_name(name, 0);
  advance(record);
  database_.run("DELETE FROM log WHERE scene = ?", record.id);
  take_snapshot(record);
}

void SceneTables::take_snapshot(SceneRecord& record) {
  const std::string document = record.document->SerializeAsString();
  database_.run("REPLACE INTO snapshots VALUES (?, ?, ?, crc32(?3))", record.id, record.revision,
                Binary{document});
  database_.run("DELETE FROM log WHERE scene = ? AND revision <= ?", record.id,
                record.snapshot_revision);
  record.snapshot_revision = record.revision;
  record.snapshot_bytes = document.size();
  record.logged_bytes = 0;
  for (const std::string& user : users_of(record.id)) UndoStacks(database_, record.id, user).trim();
}

std::vector<std::string> SceneTables::users_of(uint64_t scene) {
  std::vector<std::string> users;
  Query rows = database_.query("SELECT DISTINCT user FROM steps WHERE scene = ?", scene);
  while (rows.next()) users.emplace_back(rows.bytes(0));
  return users;
}

void SceneTables::drop_history(const SceneRecord& record, uint64_t steps_kept) {
  for (const std::string& user : users_of(record.id)) {
    UndoStacks(database_, record.id, user).keep_only(steps_kept);
  }
  database_.run("DELETE FROM log WHERE scene = ?1 AND revision <= ?2", record.id,
                record.snapshot_revision);
}

void SceneTables::drop_log(SceneRecord& record) {
  database_.run("DELETE FROM log WHERE scene = ?", record.id);
  take_snapshot(record);
}

void SceneTables::remove(SceneRecord& record) {
  for (const char* sql :
       {"DELETE FROM snapshots WHERE scene = ?", "DELETE FROM log WHERE scene = ?",
        "DELETE FROM steps WHERE scene = ?", "DELETE FROM requests WHERE scene = ?"}) {
    database_.run(sql, record.id);
  }
  record = {.id = record.id, .revision = record.revision};
}

std::vector<pb::SceneEvent> SceneTables::events_after(uint64_t scene, uint64_t revision) {
  std::vector<pb::SceneEvent> events;
  Query log = database_.query(
      "SELECT revision, user_name, changes, crc FROM log WHERE scene = ? AND revision > ? "
      "ORDER BY revision LIMIT 64",
      scene, revision);
  for (size_t bytes = 0; bytes < limits::chunk_bytes && log.next();) {
    // Changes can outgrow a message where the document itself does not.
    if (log.number(0) != ++revision || log.bytes(2).size() > limits::scene_bytes) break;
    pb::ChangeList changes;
    if (crc32_of(log.bytes(2)) != log.number(3) || !parse_stored(log.bytes(2), changes)) break;
    pb::SceneEvent& event = events.emplace_back();
    event.set_revision(revision);
    event.set_user(std::string(log.bytes(1)));
    *event.mutable_changes() = std::move(changes);
    bytes += log.bytes(2).size();
  }
  return events;
}

std::optional<uint64_t> SceneTables::recall_request(uint64_t scene, const User& user,
                                                    const std::string& request) {
  if (request.empty()) return std::nullopt;
  const uint64_t revision =
      database_.number("SELECT revision FROM requests WHERE scene = ? AND user = ? AND request = ?",
                       scene, user.id, request);
  return revision != 0 ? std::optional(revision) : std::nullopt;
}

void SceneTables::note_request(const SceneRecord& record, const User& user,
                               const std::string& request) {
  if (request.empty()) return;
  database_.run("INSERT INTO requests (scene, user, request, revision) VALUES (?, ?, ?, ?)",
                record.id, user.id, request, record.revision);
  database_.run("DELETE FROM requests WHERE id <= last_insert_rowid() - ?", request_ids_kept);
}

SceneTables::Rows SceneTables::find_blobs(uint64_t scene, Digests& digests) {
  Query rows = database_.query(
      "SELECT document, crc FROM snapshots WHERE scene = ?1 "
      "UNION ALL SELECT changes, crc FROM log WHERE scene = ?1 "
      "UNION ALL SELECT changes, crc FROM steps WHERE scene = ?1",
      scene);
  Rows found;
  while (rows.next()) {
    find_digests(rows.bytes(0), digests);
    found.bytes += rows.bytes(0).size();
    found.are_intact = found.are_intact && crc32_of(rows.bytes(0)) == rows.number(1);
  }
  return found;
}

}  // namespace chiaro::store
