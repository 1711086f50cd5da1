// Named scenes with their history. Safe to call from any thread. Whatever returns is committed,
// and an edit that throws has changed nothing.
#pragma once

#include <deque>
#include <functional>
#include <list>
#include <mutex>

#include "server/document/excerpt.h"
#include "server/store/scenes/survey.h"

namespace chiaro::store {

inline constexpr size_t scene_name_bytes = 255;

struct SceneRevision {
  document::SharedScene document;
  uint64_t revision = 0;
};

using NameFilter = std::function<bool(const std::string& name)>;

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
  // Checks a scene that a step of history led to, or an excerpt of it.
  using Validate = std::function<void(pb::Scene& scene, const pb::Scene& before)>;

  // The trash keeps a scene for `trash_time`. `on_write` is called after each commit.
  SceneStore(Database& database, BlobStore& blobs, DiskQuota& quota,
             std::chrono::seconds trash_time, std::function<void()> on_write);

  SceneRevision get(const std::string& name);
  // Scenes and entries of the trash, as `SceneTables::all` orders them.
  std::vector<StoredScene> list(const NameFilter& wanted);
  SceneSurvey survey(const StoredScene& scene);

  // These return the scene's revision. `revise` stands for the request's edits.
  uint64_t edit(const pb::EditSceneRequest& request, const User& user, const Revise& revise);
  uint64_t take_step(const pb::HistoryRequest& request, const User& user, Stack stack,
                     const Validate& validate);
  uint64_t copy(const std::string& name, const std::string& new_name);

  void move_to_trash(const std::string& name, const User& user);
  pb::RestoreSceneResponse restore(const pb::RestoreSceneRequest& request, const User& user);
  void expire_trash();
  // Erases an entry before its time, and logs that. False if it has left the trash meanwhile.
  bool evict(const StoredScene& entry);
  // Until the oldest entry's time is over. Empty for an empty trash.
  std::optional<std::chrono::seconds> time_to_expiry();

  // These remove rows for good, and return the blobs that those may have mentioned.
  Digests destroy(const std::string& name);
  Digests empty_trash(const NameFilter& wanted);
  Digests trim(const std::string& name, uint64_t keep);
  // Gives the room of removed rows back to the quota and the file system.
  void shrink_database();

  // Throws if a damaged row leaves that in doubt.
  Digests blobs_in_use();
  // Whether any scene, history or trash entry names the blob. It may read them all.
  bool refers_to(const std::string& digest);
  // Holds the blobs named in `serialised`, and throws with the path if the scene needs a missing
  // one.
  std::unique_ptr<BlobStore::Hold> hold_blobs(std::string_view serialised, const pb::Scene& scene);

  // Nothing else uses the database while `use` runs.
  void with_database(const std::function<void(Database&)>& use);
  void copy_database(const std::filesystem::path& file) {
    database_.copy_to(file, database_mutex_);
  }

 private:
  struct Next;

  static Next next_after(const pb::Scene* before, pb::Scene scene);
  // Empty if it takes the whole scene to tell.
  template <typename Cause>
  static std::optional<Next> revise_excerpt(
      const document::SharedScene& before, const Cause& cause,
      const std::function<pb::Scene(const document::Excerpt&)>& revise);
  std::shared_ptr<Slot> find_slot(const std::string& name);
  std::optional<uint64_t> recall(const Slot& slot, const User& user, const std::string& request);
  bool has_expired(const StoredScene& scene) const;
  // Returns how many entries it erased, and adds their blobs to `mentioned`.
  size_t erase_from_trash(const std::function<bool(const StoredScene&)>& is_doomed,
                          Digests& mentioned);
  // The caller holds the slot's `editing` lock for these.
  void commit(Slot& slot, Next& next, const User& user, const std::string& request,
              const std::function<void(const pb::ChangeList&)>& update_history);
  void write(Slot& slot, const std::function<void(SceneRecord&)>& work);

  BlobStore& blobs_;
  DiskQuota& quota_;
  std::chrono::seconds trash_time_;
  std::function<void()> on_write_;

  // Held while entries leave the trash. Taken before `database_mutex_`.
  std::mutex trash_mutex_;

  std::mutex database_mutex_;
  Database& database_;
  SceneTables tables_;
  // What `refers_to` has found, since each frame with lost paint asks again.
  Digests known_blobs_;

  std::mutex slots_mutex_;
  std::map<std::string, std::weak_ptr<Slot>> slots_;
  // Stay in memory even when nobody is using them.
  std::deque<std::shared_ptr<Slot>> recent_;
};

[[noreturn]] void fail_for_missing_scene(const std::string& name);

}  // namespace chiaro::store
