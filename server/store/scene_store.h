// Named scenes with their history. Safe to call from any thread. Whatever returns is committed,
// and whatever throws has changed nothing.
#pragma once

#include <deque>
#include <functional>
#include <list>
#include <mutex>

#include "server/store/scene_tables.h"

namespace chiaro::store {

inline constexpr size_t scene_name_bytes = 255;

struct SceneRevision {
  std::shared_ptr<const pb::Scene> document;
  uint64_t revision = 0;
};

// Holds the blobs named in `serialised`, and throws with the path if the scene needs a missing one.
std::unique_ptr<BlobStore::Hold> hold_blobs(BlobStore& blobs, std::string_view serialised,
                                            const pb::Scene& scene);

class SceneStore {
  struct Slot;

 public:
  // Follows one scene from now until it is deleted.
  class Subscription {
   public:
    // `on_change` runs on the editor's thread, and must not call the store.
    Subscription(SceneStore& store, const std::string& name, std::function<void()> on_change);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;
    ~Subscription();

    // Both throw `Code::not_found` once the scene has been deleted.
    SceneRevision current() const;
    // The next few events for a client that has `revision`; none if it is up to date.
    std::vector<pb::SceneEvent> events_after(std::optional<uint64_t> revision) const;

   private:
    SceneStore& store_;
    std::shared_ptr<Slot> slot_;
    uint64_t deletions_ = 0;
    std::list<std::function<void()>>::iterator listener_;
  };

  // Gives the validated scene that follows `before`, which is null if the scene does not exist.
  // It may be tried on an excerpt first.
  using Revise = std::function<pb::Scene(const pb::Scene* before)>;
  // Checks a scene that a step of history led to.
  using Validate = std::function<void(pb::Scene& scene, const pb::Scene& before)>;

  // `on_write` is called after each commit.
  SceneStore(Database& database, BlobStore& blobs, DiskQuota& quota,
             std::function<void()> on_write);

  SceneRevision get(const std::string& name);
  pb::ListScenesResponse list();

  // These return the scene's revision. `revise` stands for the request's edits.
  uint64_t edit(const pb::EditSceneRequest& request, const User& user, const Revise& revise);
  uint64_t take_step(const pb::HistoryRequest& request, const User& user, Stack stack,
                     const Validate& validate);
  uint64_t copy(const std::string& name, const std::string& new_name);
  void remove(const std::string& name);

  Digests blobs_in_use();
  void copy_database(const std::filesystem::path& file) {
    database_.copy_to(file, database_mutex_);
  }

 private:
  struct Next;

  static Next next_after(const pb::Scene* before, pb::Scene scene);
  std::shared_ptr<Slot> find_slot(const std::string& name);
  std::optional<uint64_t> recall(const Slot& slot, const User& user, const std::string& request);
  // The caller holds the slot's `editing` lock for these.
  static std::optional<Next> revise_excerpt(Slot& slot, const pb::EditSceneRequest& request,
                                            const Revise& revise);
  void commit(Slot& slot, Next& next, const User& user, const std::string& request,
              const std::function<void(const pb::ChangeList&)>& update_history);
  void write(Slot& slot, const std::function<void(SceneRecord&)>& work);

  BlobStore& blobs_;
  DiskQuota& quota_;
  std::function<void()> on_write_;

  std::mutex database_mutex_;
  Database& database_;
  SceneTables tables_;

  std::mutex slots_mutex_;
  std::map<std::string, std::weak_ptr<Slot>> slots_;
  // Stay in memory even when nobody is using them.
  std::deque<std::shared_ptr<Slot>> recent_;
};

[[noreturn]] void fail_for_missing_scene(const std::string& name);

}  // namespace chiaro::store
