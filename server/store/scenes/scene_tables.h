// How scenes lie in the database. Call what writes within a transaction.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/service.pb.h"
#include "server/document/shared_scene.h"
#include "server/store/blobs/blob_store.h"
#include "server/store/scenes/undo_stacks.h"

namespace chiaro::store {

inline constexpr uint64_t request_ids_kept = 100'000;

struct User {
  // Whose history an edit joins.
  std::string id;
  // What subscribers are told.
  std::string name;
};

// A scene at its newest revision.
struct SceneRecord {
  // 0 until the name is first used.
  uint64_t id = 0;
  uint64_t revision = 0;
  // Null if the scene does not exist, or is damaged.
  document::SharedScene document;
  bool is_damaged = false;

  uint64_t snapshot_revision = 0;
  uint64_t snapshot_bytes = 0;
  // Since the snapshot.
  uint64_t logged_bytes = 0;

  bool exists() const { return document || is_damaged; }
};

// A scene or an entry of the trash, without its contents.
struct StoredScene {
  uint64_t id = 0;
  std::string name;
  uint64_t revision = 0;
  // Of the last change, or of its move to the trash. Seconds since 1970.
  int64_t time = 0;
  bool in_trash = false;
  // In the trash: it was replaced and not deleted, and by whom.
  bool replaced = false;
  std::string user;
};

class SceneTables {
 public:
  explicit SceneTables(Database& database) : database_(database) {}

  SceneRecord load(const std::string& name);
  SceneRecord load(uint64_t scene);
  // By name, and then the newest first.
  std::vector<StoredScene> all();
  // Returns the id of a new row that has no scene yet.
  uint64_t add_name(const std::string& name, uint64_t revision);

  // Both store `record.document` as the next revision. The first logs the serialised changes that
  // led to it. The second breaks with the log, so subscribers get the whole document.
  void append(SceneRecord& record, const std::string& changes, const User& user);
  void restart(SceneRecord& record, const std::string& name);
  void take_snapshot(SceneRecord& record);
  void remove(SceneRecord& record);

  // Leaves each user `steps_kept` steps, and the log only what loading the scene needs.
  void drop_history(const SceneRecord& record, uint64_t steps_kept);
  // Stores the scene as a snapshot alone.
  void drop_log(SceneRecord& record);

  // The next few, or none if the log does not reach back that far.
  std::vector<pb::SceneEvent> events_after(uint64_t scene, uint64_t revision);

  std::optional<uint64_t> recall_request(uint64_t scene, const User& user,
                                         const std::string& request);
  void note_request(const SceneRecord& record, const User& user, const std::string& request);

  struct Rows {
    uint64_t bytes = 0;
    bool are_intact = true;
  };
  // Adds the blobs that the scene or its history refers to.
  Rows find_blobs(uint64_t scene, Digests& digests);

 private:
  void advance(SceneRecord& record);
  std::vector<std::string> users_of(uint64_t scene);

  Database& database_;
};

}  // namespace chiaro::store
