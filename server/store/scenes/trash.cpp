#include "server/store/scenes/trash.h"

#include "proto/base/digest.h"

namespace chiaro::store {
namespace {

// Scenes' names hold no control characters.
std::string hidden_name() { return "\x01" + random_id(); }

}  // namespace

void Trash::note(uint64_t id, const std::string& name, bool replaced, const User& user) {
  database_.run("INSERT INTO trash VALUES (?, ?, ?, ?, unixepoch())", id, name,
                static_cast<uint64_t>(replaced), user.name);
}

void Trash::add_deleted(SceneRecord& record, const std::string& name, const User& user) {
  database_.run("UPDATE scenes SET name = ? WHERE id = ?", hidden_name(), record.id);
  note(record.id, name, false, user);
  record = {.id = tables_.add_name(name, record.revision), .revision = record.revision};
}

void Trash::add_replaced(const SceneRecord& record, const std::string& name, const User& user) {
  SceneRecord copy{.id = tables_.add_name(hidden_name(), record.revision),
                   .revision = record.revision,
                   .document = record.document};
  tables_.take_snapshot(copy);
  note(copy.id, name, true, user);
}

void Trash::move_out(const StoredScene& entry, document::SharedScene document, SceneRecord& record,
                     const std::string& name) {
  database_.run("DELETE FROM trash WHERE scene = ?", entry.id);
  database_.run("DELETE FROM scenes WHERE id = ?", record.id);
  database_.run("UPDATE scenes SET name = ? WHERE id = ?", name, entry.id);
  record = {.id = entry.id,
            .revision = std::max(record.revision, entry.revision),
            .document = std::move(document)};
  tables_.restart(record, name);
}

void Trash::erase(uint64_t id) {
  SceneRecord record{.id = id};
  tables_.remove(record);
  database_.run("DELETE FROM trash WHERE scene = ?", id);
  database_.run("DELETE FROM scenes WHERE id = ?", id);
}

}  // namespace chiaro::store
