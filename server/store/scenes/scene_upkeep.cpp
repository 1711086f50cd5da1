// The part of `SceneStore` that deletes, restores and trims.
#include <spdlog/spdlog.h>

#include "proto/base/text.h"
#include "server/store/scenes/scene_slot.h"
#include "server/store/scenes/trash.h"

namespace chiaro::store {

bool SceneStore::has_expired(const StoredScene& scene) const {
  return scene.in_trash && scene.time + trash_time_.count() <= std::time(nullptr);
}

std::vector<StoredScene> SceneStore::list(const NameFilter& wanted) {
  std::unique_lock lock(database_mutex_);
  std::vector<StoredScene> scenes = tables_.all();
  lock.unlock();
  std::erase_if(scenes,
                [&](const StoredScene& one) { return has_expired(one) || !wanted(one.name); });
  return scenes;
}

SceneSurvey SceneStore::survey(const StoredScene& scene) {
  const std::lock_guard lock(database_mutex_);
  return survey_scene(database_, scene);
}

void SceneStore::with_database(const std::function<void(Database&)>& use) {
  const std::lock_guard lock(database_mutex_);
  use(database_);
}

void SceneStore::move_to_trash(const std::string& name, const User& user) {
  const auto slot = find_slot(name);
  const std::lock_guard lock(slot->editing);
  if (!slot->record.exists()) fail_for_missing_scene(name);
  write(*slot, [&](SceneRecord& record) { Trash(database_).add_deleted(record, name, user); });
}

pb::RestoreSceneResponse SceneStore::restore(const pb::RestoreSceneRequest& request,
                                             const User& user) {
  const std::string& name = request.new_name().empty() ? request.scene() : request.new_name();
  const auto slot = find_slot(name);
  // The entry must not be erased, or restored by someone else, on the way.
  const std::scoped_lock lock(trash_mutex_, slot->editing);
  const auto entries = list([&](const std::string& one) { return one == request.scene(); });
  const auto entry = std::ranges::find_if(entries, [&](const StoredScene& one) {
    return one.in_trash && (request.revision() == 0 || request.revision() == one.revision);
  });
  if (entry == entries.end()) {
    fail(Code::not_found, "the trash holds no {}scene {}",
         request.revision() == 0 ? "" : fmt::format("revision {} of ", request.revision()),
         in_quotes(one_line(request.scene())));
  }
  if (name != request.scene() && slot->record.exists()) {
    fail(Code::exists, "scene {} exists already", in_quotes(name));
  }
  SceneRecord source;
  with_database([&](Database&) { source = tables_.load(entry->id); });
  if (!source.document) {
    fail(Code::precondition, "revision {} of scene {} is damaged; name another of the trash's",
         entry->revision, in_quotes(entry->name));
  }

  if (slot->record.document) {
    Next next = next_after(slot->record.document.get(), *source.document);
    next.replaces = true;
    commit(*slot, next, user, {}, [&](const pb::ChangeList& changes) {
      if (!changes.changes().empty())
        UndoStacks(database_, slot->record.id, user.id).record(changes, {});
    });
  } else {
    write(*slot, [&](SceneRecord& record) {
      Trash trash(database_);
      if (record.is_damaged) trash.add_deleted(record, name, user);
      trash.move_out(*entry, source.document, record, name);
    });
  }
  pb::RestoreSceneResponse response;
  response.set_revision(slot->record.revision);
  response.set_restored_revision(entry->revision);
  return response;
}

// Each entry is a transaction of its own, which a full disk has room for.
size_t SceneStore::erase_from_trash(const std::function<bool(const StoredScene&)>& is_doomed,
                                    Digests& mentioned) {
  const std::lock_guard one_at_a_time(trash_mutex_);
  std::vector<StoredScene> scenes;
  with_database([&](Database&) { scenes = tables_.all(); });
  size_t erased = 0;
  for (const StoredScene& scene : scenes) {
    if (!scene.in_trash || !is_doomed(scene)) continue;
    const std::lock_guard lock(database_mutex_);
    tables_.find_blobs(scene.id, mentioned);
    database_.transaction([&] { Trash(database_).erase(scene.id); });
    ++erased;
  }
  return erased;
}

Digests SceneStore::destroy(const std::string& name) {
  const auto slot = find_slot(name);
  Digests mentioned;
  const size_t entries =
      erase_from_trash([&](const StoredScene& entry) { return entry.name == name; }, mentioned);
  const std::lock_guard lock(slot->editing);
  if (!slot->record.exists()) {
    if (entries == 0) fail_for_missing_scene(name);
    return mentioned;
  }
  write(*slot, [&](SceneRecord& record) {
    tables_.find_blobs(record.id, mentioned);
    tables_.remove(record);
  });
  return mentioned;
}

Digests SceneStore::empty_trash(const NameFilter& wanted) {
  Digests mentioned;
  erase_from_trash([&](const StoredScene& entry) { return wanted(entry.name); }, mentioned);
  return mentioned;
}

Digests SceneStore::trim(const std::string& name, uint64_t keep) {
  const auto slot = find_slot(name);
  Digests mentioned;
  {
    const std::lock_guard lock(slot->editing);
    slot->existing();
    write(*slot, [&](SceneRecord& record) {
      tables_.find_blobs(record.id, mentioned);
      tables_.drop_history(record, keep);
    });
  }
  uint64_t seen = 0;
  erase_from_trash(
      [&](const StoredScene& entry) {
        return entry.name == name && entry.replaced && ++seen > keep;
      },
      mentioned);
  // Only a new snapshot lets go of the blobs that the old one and the log name. It comes last,
  // since it takes room before it gives any back.
  const std::lock_guard lock(slot->editing);
  if (slot->record.document) write(*slot, [&](SceneRecord& record) { tables_.drop_log(record); });
  return mentioned;
}

void SceneStore::expire_trash() {
  Digests mentioned;
  const size_t erased =
      erase_from_trash([&](const StoredScene& entry) { return has_expired(entry); }, mentioned);
  if (erased > 0) spdlog::info("{} scenes' time in the trash is over", erased);
}

bool SceneStore::evict(const StoredScene& entry) {
  Digests mentioned;
  const auto is_it = [&](const StoredScene& one) {
    return one.id == entry.id && one.time == entry.time;
  };
  if (erase_from_trash(is_it, mentioned) == 0) return false;
  spdlog::warn("revision {} of scene {} has left the trash early, to make room for new work",
               entry.revision, in_quotes(entry.name));
  return true;
}

std::optional<std::chrono::seconds> SceneStore::time_to_expiry() {
  const std::lock_guard lock(database_mutex_);
  const auto oldest = static_cast<int64_t>(database_.number("SELECT min(time) FROM trash"));
  if (oldest == 0) return std::nullopt;
  return std::chrono::seconds(
      std::max<int64_t>(oldest + trash_time_.count() - std::time(nullptr), 0));
}

void SceneStore::shrink_database() {
  const std::lock_guard lock(database_mutex_);
  database_.shrink();
  quota_.scene_bytes = database_.bytes_used();
  known_blobs_.clear();
}

Digests SceneStore::blobs_in_use() {
  std::vector<StoredScene> scenes;
  with_database([&](Database&) { scenes = tables_.all(); });
  Digests digests;
  for (const StoredScene& scene : scenes) {
    const std::lock_guard one_scene(database_mutex_);
    if (tables_.find_blobs(scene.id, digests).are_intact) continue;
    fail(Code::internal,
         "no blobs are removed while stored data is damaged, since nobody can tell which it needs; "
         "`chiaro scenes check` names the scene");
  }
  return digests;
}

bool SceneStore::refers_to(const std::string& digest) {
  std::unique_lock lock(database_mutex_);
  if (known_blobs_.contains(digest)) return true;
  const std::vector<StoredScene> scenes = tables_.all();
  lock.unlock();
  for (const StoredScene& scene : scenes) {
    const std::lock_guard one_scene(database_mutex_);
    Digests digests;
    tables_.find_blobs(scene.id, digests);
    if (!digests.contains(digest)) continue;
    known_blobs_.insert(digest);
    return true;
  }
  return false;
}

}  // namespace chiaro::store
