#include "server/store/scene_tables.h"

#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/changes.h"

namespace chiaro::store {
namespace {

// Bounds the work of loading a scene. The log goes back to the snapshot before the last.
constexpr uint64_t revisions_per_snapshot = 1000;

}  // namespace

SceneRecord SceneTables::load(const std::string& name) {
  SceneRecord record;
  Query scene = database_.query(
      "SELECT id, scenes.revision, snapshots.revision, document FROM scenes "
      "LEFT JOIN snapshots ON scene = id WHERE name = ?",
      name);
  if (!scene.next()) return record;
  record.id = scene.number(0);
  record.revision = scene.number(1);
  record.snapshot_revision = scene.number(2);
  if (record.snapshot_revision == 0) return record;

  auto document = std::make_shared<pb::Scene>();
  record.snapshot_bytes = scene.bytes(3).size();
  parse_stored(scene.bytes(3), *document);
  Query log =
      database_.query("SELECT changes FROM log WHERE scene = ? AND revision > ? ORDER BY revision",
                      record.id, record.snapshot_revision);
  while (log.next()) {
    pb::ChangeList changes;
    parse_stored(log.bytes(0), changes);
    record.logged_bytes += log.bytes(0).size();
    try {
      apply_changes(*document, changes);
    } catch (const Error& error) {
      fail(Code::internal, "the log of scene {} is damaged at {}", in_quotes(name), error.path());
    }
  }
  record.document = std::move(document);
  return record;
}

pb::ListScenesResponse SceneTables::list() {
  pb::ListScenesResponse response;
  Query rows = database_.query(
      "SELECT name, scenes.revision, modified FROM scenes JOIN snapshots ON scene = id "
      "ORDER BY name");
  while (rows.next()) {
    auto& entry = *response.add_scenes();
    entry.set_name(std::string(rows.bytes(0)));
    entry.set_revision(rows.number(1));
    entry.set_modified(static_cast<int64_t>(rows.number(2)));
  }
  return response;
}

void SceneTables::advance(SceneRecord& record) {
  database_.run("UPDATE scenes SET revision = ?, modified = unixepoch() WHERE id = ?",
                ++record.revision, record.id);
}

void SceneTables::append(SceneRecord& record, const std::string& changes, const User& user) {
  advance(record);
  database_.run("INSERT INTO log VALUES (?, ?, ?, ?)", record.id, record.revision, user.name,
                Binary{changes});
  record.logged_bytes += changes.size();
  if (record.revision - record.snapshot_revision >= revisions_per_snapshot ||
      record.logged_bytes > record.snapshot_bytes + limits::mebibyte) {
    take_snapshot(record);
  }
}

void SceneTables::restart(SceneRecord& record, const std::string& name) {
  if (record.id == 0) {
    database_.run("INSERT INTO scenes (name, revision, modified) VALUES (?, 0, 0)", name);
    record.id = database_.number("SELECT last_insert_rowid()");
  }
  advance(record);
  database_.run("DELETE FROM log WHERE scene = ?", record.id);
  take_snapshot(record);
}

void SceneTables::take_snapshot(SceneRecord& record) {
  const std::string document = record.document->SerializeAsString();
  database_.run("REPLACE INTO snapshots VALUES (?, ?, ?)", record.id, record.revision,
                Binary{document});
  database_.run("DELETE FROM log WHERE scene = ? AND revision <= ?", record.id,
                record.snapshot_revision);
  record.snapshot_revision = record.revision;
  record.snapshot_bytes = document.size();
  record.logged_bytes = 0;

  std::vector<std::string> users;
  for (Query rows = database_.query("SELECT DISTINCT user FROM steps WHERE scene = ?", record.id);
       rows.next();) {
    users.emplace_back(rows.bytes(0));
  }
  for (const std::string& user : users) UndoStacks(database_, record.id, user).trim();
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
      "SELECT revision, user_name, changes FROM log WHERE scene = ? AND revision > ? "
      "ORDER BY revision LIMIT 64",
      scene, revision);
  for (size_t bytes = 0; bytes < limits::chunk_bytes && log.next();) {
    // Changes can outgrow a message where the document itself does not.
    if (log.number(0) != ++revision || log.bytes(2).size() > limits::scene_bytes) break;
    pb::SceneEvent& event = events.emplace_back();
    event.set_revision(revision);
    event.set_user(std::string(log.bytes(1)));
    parse_stored(log.bytes(2), *event.mutable_changes());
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

std::vector<uint64_t> SceneTables::scene_ids() {
  std::vector<uint64_t> ids;
  for (Query rows = database_.query("SELECT scene FROM snapshots"); rows.next();) {
    ids.push_back(rows.number(0));
  }
  return ids;
}

void SceneTables::find_blobs(uint64_t scene, Digests& digests) {
  Query rows = database_.query(
      "SELECT document FROM snapshots WHERE scene = ?1 "
      "UNION ALL SELECT changes FROM log WHERE scene = ?1 "
      "UNION ALL SELECT changes FROM steps WHERE scene = ?1",
      scene);
  while (rows.next()) find_digests(rows.bytes(0), digests);
}

}  // namespace chiaro::store
