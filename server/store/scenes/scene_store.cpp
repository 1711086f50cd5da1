#include "server/store/scenes/scene_store.h"

#include <algorithm>

#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/changes.h"
#include "proto/schema/references.h"
#include "proto/schema/undo_guards.h"
#include "server/store/scenes/scene_slot.h"
#include "server/store/scenes/trash.h"

namespace chiaro::store {

namespace {

constexpr size_t scenes_kept_in_memory = 16;

void check_name(const std::string& name) {
  if (name.empty()) reject("a scene needs a name");
  if (name.size() > scene_name_bytes) {
    reject("a scene's name can be at most {} bytes long", scene_name_bytes);
  }
  if (!is_utf8(name) || std::ranges::any_of(name, [](uint8_t c) { return c < ' ' || c == 127; })) {
    reject("a scene's name cannot hold control characters");
  }
}

void check_length(const std::string& text, std::string_view what) {
  if (text.size() <= limits::text_bytes) return;
  reject("the {} can be at most {} bytes long", what, limits::text_bytes);
}

// Loading replays the log, so anything beyond numbers taking each other's place is tried first.
bool replays_exactly(const pb::Scene& before, const pb::ChangeList& changes,
                     const pb::Scene& after) {
  const auto is_numeric = [](const google::protobuf::Value& value) {
    const auto& items = value.list_value().values();
    return (items.empty() ? value : items[0]).has_number_value();
  };
  if (std::ranges::all_of(changes.changes(), [&](const pb::Change& change) {
        return is_numeric(change.before()) && is_numeric(change.after());
      })) {
    return true;
  }
  try {
    pb::ChangeList stored;
    if (!parse_stored(changes.SerializeAsString(), stored)) return false;
    pb::Scene replayed = before;
    apply_changes(replayed, stored);
    return same_content(replayed, after);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

void fail_for_missing_scene(const std::string& name) {
  fail(Code::not_found, "there is no scene {}", in_quotes(name));
}

void SceneStore::Slot::check_undamaged() const {
  if (!record.is_damaged) return;
  fail(Code::internal,
       "scene {} is damaged on the daemon's disk; restore an earlier version with `chiaro scenes "
       "restore`, or delete it and push a backup's",
       in_quotes(name));
}

std::unique_ptr<BlobStore::Hold> SceneStore::hold_blobs(std::string_view serialised,
                                                        const pb::Scene& scene) {
  Digests digests;
  find_digests(serialised, digests);
  auto hold = std::make_unique<BlobStore::Hold>(blobs_, std::move(digests));
  if (hold->missing().empty()) return hold;
  pb::Scene visited = scene;
  for_each_asset(visited, [&](const std::string& reference, pb::Param::Asset kind) {
    if (!hold->missing().contains(reference)) return;
    // Paint that the daemon has lost costs only itself.
    if (kind != pb::Param::ASSET_OFFSETS || !refers_to(reference)) fail_for_missing_blob(reference);
  });
  return hold;
}

SceneStore::Subscription::Subscription(SceneStore& store, const std::string& name,
                                       std::function<void()> on_change)
    : store_(store), slot_(store.find_slot(name)) {
  const std::lock_guard lock(slot_->mutex);
  slot_->existing();
  deletions_ = slot_->deletions;
  listener_ = slot_->listeners.insert(slot_->listeners.end(), std::move(on_change));
}

SceneStore::Subscription::~Subscription() {
  const std::lock_guard lock(slot_->mutex);
  slot_->listeners.erase(listener_);
}

SceneRevision SceneStore::Subscription::current() const {
  const std::lock_guard lock(slot_->mutex);
  if (slot_->deletions != deletions_) {
    fail(Code::not_found, "scene {} has been deleted", in_quotes(slot_->name));
  }
  return slot_->existing();
}

std::vector<pb::SceneEvent> SceneStore::Subscription::events_after(
    std::optional<uint64_t> revision) const {
  const SceneRevision head = current();
  std::vector<pb::SceneEvent> events;
  if (revision == head.revision) return events;
  if (revision && *revision < head.revision) {
    const std::scoped_lock lock(store_.database_mutex_, slot_->mutex);
    events = store_.tables_.events_after(slot_->record.id, *revision);
    // What is committed but not yet announced comes with the next call.
    std::erase_if(events, [&](const auto& event) { return event.revision() > head.revision; });
  }
  if (events.empty()) {
    events.emplace_back().set_revision(head.revision);
    *events.back().mutable_document() = *head.document;
  }
  return events;
}

SceneStore::SceneStore(Database& database, BlobStore& blobs, DiskQuota& quota,
                       std::chrono::seconds trash_time, std::function<void()> on_write)
    : blobs_(blobs),
      quota_(quota),
      trash_time_(trash_time),
      on_write_(std::move(on_write)),
      database_(database),
      tables_(database) {
  quota_.scene_bytes = database_.bytes_used();
}

std::shared_ptr<SceneStore::Slot> SceneStore::find_slot(const std::string& name) {
  check_name(name);
  std::shared_ptr<Slot> slot;
  {
    const std::lock_guard lock(slots_mutex_);
    slot = slots_[name].lock();
    if (!slot) {
      slot = std::make_shared<Slot>();
      slot->name = name;
      slots_[name] = slot;
      std::erase_if(slots_, [](const auto& entry) { return entry.second.expired(); });
    }
    std::erase(recent_, slot);
    recent_.push_front(slot);
    if (recent_.size() > scenes_kept_in_memory) recent_.pop_back();
  }
  const std::lock_guard lock(slot->mutex);
  if (!slot->loaded) {
    const std::lock_guard reading(database_mutex_);
    slot->record = tables_.load(name);
    slot->loaded = true;
  }
  return slot;
}

SceneRevision SceneStore::get(const std::string& name) {
  const auto slot = find_slot(name);
  const std::lock_guard lock(slot->mutex);
  return slot->existing();
}

std::optional<uint64_t> SceneStore::recall(const Slot& slot, const User& user,
                                           const std::string& request) {
  check_length(request, "request id");
  const std::lock_guard lock(database_mutex_);
  return tables_.recall_request(slot.record.id, user, request);
}

SceneStore::Next SceneStore::next_after(const pb::Scene* before, pb::Scene scene) {
  Next next{document::SharedScene(std::move(scene))};
  if (before == nullptr) return next;
  next.changes = changes_between(*before, *next.scene);
  next.step = with_guards(next.changes, *next.scene);
  next.can_log = replays_exactly(*before, next.changes, *next.scene);
  return next;
}

template <typename Cause>
std::optional<SceneStore::Next> SceneStore::revise_excerpt(
    const document::SharedScene& before, const Cause& cause,
    const std::function<pb::Scene(const document::Excerpt&)>& revise) {
  if (!before) return std::nullopt;
  try {
    auto selection = document::select_for(before, cause);
    if (!selection) return std::nullopt;
    const document::Excerpt excerpt(before, std::move(*selection));
    Next next = next_after(&excerpt.scene(), revise(excerpt));
    next.scene = excerpt.graft(*next.scene);
    if (!next.scene || !next.can_log) return std::nullopt;
    next.changes = excerpt.to_whole(std::move(next.changes));
    next.step = excerpt.to_whole(std::move(next.step));
    return next;
  } catch (const Error&) {
    return std::nullopt;
  }
}

void SceneStore::write(Slot& slot, const std::function<void(SceneRecord&)>& work) {
  SceneRecord record = slot.record;
  {
    const std::lock_guard lock(database_mutex_);
    uint64_t bytes = 0;
    database_.transaction([&] {
      work(record);
      bytes = database_.bytes_used();
    });
    quota_.scene_bytes = bytes;
  }
  on_write_();
  const std::lock_guard lock(slot.mutex);
  std::swap(slot.record, record);
  if (!slot.record.document) ++slot.deletions;
  if (slot.record.document == record.document) return;
  for (const auto& listener : slot.listeners) listener();
}

void SceneStore::commit(Slot& slot, Next& next, const User& user, const std::string& request,
                        const std::function<void(const pb::ChangeList&)>& update_history) {
  const pb::Scene* before = slot.record.document.get();
  const pb::ChangeList& changes = next.changes;
  const std::string bytes = before ? changes.SerializeAsString() : next.scene->SerializeAsString();
  const auto hold = hold_blobs(bytes, *next.scene);
  const bool keeps_version = next.replaces && !changes.changes().empty() && trash_time_.count() > 0;
  quota_.check_room(bytes.size() + (keeps_version ? slot.record.snapshot_bytes : 0));
  write(slot, [&](SceneRecord& record) {
    if (before != nullptr) update_history(next.step);
    if (keeps_version) Trash(database_).add_replaced(record, slot.name, user);
    if (before == nullptr || !changes.changes().empty()) {
      record.document = next.scene;
      next.can_log ? tables_.append(record, bytes, user) : tables_.restart(record, slot.name);
    }
    tables_.note_request(record, user, request);
  });
}

uint64_t SceneStore::edit(const pb::EditSceneRequest& request, const User& user,
                          const Revise& revise) {
  check_length(request.gesture(), "gesture");
  const auto slot = find_slot(request.scene());
  const std::lock_guard lock(slot->editing);
  slot->check_undamaged();
  if (const auto revision = recall(*slot, user, request.request_id())) return *revision;
  const SceneRecord& record = slot->record;
  if (request.has_expected_revision()) {
    const uint64_t expected = request.expected_revision();
    if (expected == 0 && record.document) {
      fail(Code::conflict, "scene {} exists already", in_quotes(slot->name));
    }
    if (expected != 0 && slot->existing().revision != expected) {
      fail(Code::conflict, "scene {} is at revision {}, not {}", in_quotes(slot->name),
           record.revision, expected);
    }
  }
  const auto before = record.document;
  std::optional<Next> next = revise_excerpt(
      before, request.edits(), [&](const auto& excerpt) { return revise(&excerpt.scene()); });
  if (!next) next = next_after(before.get(), revise(before.get()));
  next->replaces = std::ranges::any_of(request.edits(), &pb::Edit::has_replace);
  commit(*slot, *next, user, request.request_id(), [&](const pb::ChangeList& changes) {
    if (changes.changes().empty()) return;
    UndoStacks(database_, record.id, user.id).record(changes, request.gesture());
  });
  return record.revision;
}

uint64_t SceneStore::take_step(const pb::HistoryRequest& request, const User& user, Stack stack,
                               const Validate& validate) {
  const auto slot = find_slot(request.scene());
  const std::lock_guard lock(slot->editing);
  const auto before = slot->existing().document;
  if (const auto revision = recall(*slot, user, request.request_id())) return *revision;
  const std::string_view verb = stack == Stack::undo ? "undo" : "redo";
  UndoStacks stacks(database_, slot->record.id, user.id);
  std::unique_lock reading(database_mutex_);
  if (stacks.is_empty(stack)) fail(Code::precondition, "there is nothing of yours to {}", verb);
  const pb::ChangeList step = request.skip() ? pb::ChangeList() : stacks.top(stack);
  reading.unlock();

  const auto taken_back = [&](const pb::Scene& start, const pb::ChangeList& changes) {
    pb::Scene scene = start;
    if (request.skip()) return scene;
    take_back(scene, changes);
    try {
      validate(scene, start);
    } catch (const Error& error) {
      if (error.code() != Code::invalid && error.code() != Code::not_found) throw;
      throw Error(Code::conflict,
                  fmt::format("cannot {} after someone else's change: {}", verb, error.reason()),
                  error.path());
    }
    return scene;
  };
  std::optional<Next> next = revise_excerpt(before, step, [&](const auto& excerpt) {
    return taken_back(excerpt.scene(), excerpt.from_whole(step));
  });
  if (!next) next = next_after(before.get(), taken_back(*before, step));
  commit(*slot, *next, user, request.request_id(), [&](const pb::ChangeList& changes) {
    stacks.pop(stack);
    if (!request.skip()) stacks.push(stack == Stack::undo ? Stack::redo : Stack::undo, changes);
  });
  return slot->record.revision;
}

uint64_t SceneStore::copy(const std::string& name, const std::string& new_name) {
  const SceneRevision source = get(name);
  const auto slot = find_slot(new_name);
  const std::lock_guard lock(slot->editing);
  if (slot->record.exists()) fail(Code::exists, "scene {} exists already", in_quotes(new_name));
  Next next{source.document};
  commit(*slot, next, {}, {}, {});
  return slot->record.revision;
}

}  // namespace chiaro::store
