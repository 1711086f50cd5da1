// What a stored scene takes and needs, read from the disk whatever is in memory.
#pragma once

#include "server/store/scenes/scene_tables.h"

namespace chiaro::store {

struct SceneSurvey {
  StoredScene scene;
  // The blobs that the scene itself names, and those that its undo and redo steps name.
  Digests shown;
  Digests in_history;
  // All text in its rows that looks like a digest, which is what collection spares.
  Digests mentioned;

  uint64_t document_bytes = 0;
  // Of all its rows.
  uint64_t row_bytes = 0;
  // The scene cannot be loaded.
  bool is_damaged = false;
  bool has_damaged_rows = false;
};

SceneSurvey survey_scene(Database& database, const StoredScene& scene);

}  // namespace chiaro::store
