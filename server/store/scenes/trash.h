// Deleted and replaced scenes. Call what writes within a transaction.
//
// An entry is a row of `scenes` under a name that no client can give. Deleting and restoring thus
// move no data, take next to no room, and keep the scene's undo history.
#pragma once

#include "server/store/scenes/scene_tables.h"

namespace chiaro::store {

class Trash {
 public:
  explicit Trash(Database& database) : database_(database), tables_(database) {}

  // Moves the scene here, and leaves `record` as a name without a scene.
  void add_deleted(SceneRecord& record, const std::string& name, const User& user);
  // Keeps a copy of a scene that is about to be replaced.
  void add_replaced(const SceneRecord& record, const std::string& name, const User& user);

  // Makes an entry the scene `name`, which has none. `record` is that name's, and `document` the
  // entry's.
  void move_out(const StoredScene& entry, document::SharedScene document, SceneRecord& record,
                const std::string& name);
  void erase(uint64_t id);

 private:
  void note(uint64_t id, const std::string& name, bool replaced, const User& user);

  Database& database_;
  SceneTables tables_;
};

}  // namespace chiaro::store
