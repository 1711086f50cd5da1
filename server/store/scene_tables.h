// How scenes lie in the database. Call what writes within a transaction.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/service.pb.h"
#include "server/store/blob_store.h"
#include "server/store/undo_stacks.h"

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
  // Null if the scene does not exist.
  std::shared_ptr<const pb::Scene> document;

  uint64_t snapshot_revision = 0;
  uint64_t snapshot_bytes = 0;
  // Since the snapshot.
  uint64_t logged_bytes = 0;
};

class SceneTables {
 public:
  explicit SceneTables(Database& database) : database_(database) {}

  SceneRecord load(const std::string& name);
  pb::ListScenesResponse list();

  // Both store `record.document` as the next revision. The first logs the serialised changes that
  // led to it. The second breaks with the log, so subscribers get the whole document.
  void append(SceneRecord& record, const std::string& changes, const User& user);
  void restart(SceneRecord& record, const std::string& name);
  void remove(SceneRecord& record);

  // The next few, or none if the log does not reach back that far.
  std::vector<pb::SceneEvent> events_after(uint64_t scene, uint64_t revision);

  std::optional<uint64_t> recall_request(uint64_t scene, const User& user,
                                         const std::string& request);
  void note_request(const SceneRecord& record, const User& user, const std::string& request);

  std::vector<uint64_t> scene_ids();
  // Adds the blobs that the scene or its history refers to.
  void find_blobs(uint64_t scene, Digests& digests);

 private:
  void advance(SceneRecord& record);
  void take_snapshot(SceneRecord& record);

  Database& database_;
};

}  // namespace chiaro::store
