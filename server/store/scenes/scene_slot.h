// `SceneStore`'s private types, which its two source files share.
#pragma once

#include "proto/schema/changes.h"
#include "server/store/scenes/scene_store.h"

namespace chiaro::store {

// A name's scene in memory.
struct SceneStore::Slot {
  std::string name;
  // Held throughout an edit, so that edits of one scene take turns.
  std::mutex editing;

  // Held briefly, so that readers never wait for an edit. Writing what follows takes both locks.
  std::mutex mutex;
  bool loaded = false;
  SceneRecord record;
  uint64_t deletions = 0;
  std::list<std::function<void()>> listeners;

  void check_undamaged() const;

  SceneRevision existing() const {
    check_undamaged();
    if (!record.document) fail_for_missing_scene(name);
    return {record.document, record.revision};
  }
};

// A scene that is ready to be committed.
struct SceneStore::Next {
  document::SharedScene scene;
  pb::ChangeList changes;
  // The changes with their guards, as history keeps them.
  pb::ChangeList step;
  // The changes lead to it exactly.
  bool can_log = false;
  // It takes the whole scene's place, so the trash keeps the one before.
  bool replaces = false;
};

}  // namespace chiaro::store
