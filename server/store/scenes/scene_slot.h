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
  // During a drag: the document before this one, and what it lacks. Once its last reader has gone,
  // bringing it up to date is much cheaper than a copy.
  std::shared_ptr<const pb::Scene> spare;
  pb::ChangeList since_spare;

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

  pb::Scene take_copy() {
    const auto old = std::exchange(spare, nullptr);
    if (old.use_count() != 1) return *record.document;
    // The decrement has acquire order and a plain load does not, so the last reader's accesses are
    // finished after it.
    std::shared_ptr(old).reset();
    pb::Scene scene = std::move(*std::const_pointer_cast<pb::Scene>(old));
    apply_changes(scene, since_spare);
    return scene;
  }
};

// A scene that is ready to be committed.
struct SceneStore::Next {
  pb::Scene scene;
  pb::ChangeList changes;
  // The changes lead to it exactly.
  bool can_log = false;
  // It takes the whole scene's place, so the trash keeps the one before.
  bool replaces = false;
};

}  // namespace chiaro::store
