#include "server/store/storage.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <fstream>

#include "proto/base/limits.h"
#include "server/store/check.h"
#include "server/store/data_folder.h"
#include "server/store/scenes/eviction.h"

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

using namespace std::chrono_literals;

constexpr const char* last_backup_name = "last-backup";
// Leaves the disk half of the second within which an edit is promised to be on it.
constexpr auto sync_delay = 500ms;
// Deleting a scene can rewrite a page of the database for each of its steps and log entries.
constexpr uint64_t reserve_bytes = 64 * limits::mebibyte;

// Nothing in a folder that is never synced is worth a reserve.
uint64_t reserve_for(const StorageOptions& options) {
  return options.sync == Sync::no ? 0 : std::min(reserve_bytes, options.quota_bytes);
}

// A refused write leaves some room unused, so that "full" cannot mean none at all.
uint64_t least_room(uint64_t size) { return std::min<uint64_t>(limits::mebibyte, size / 8); }

void add_disk_use(pb::ListScenesResponse::Entry& entry, const std::vector<SceneSurvey>& versions,
                  BlobIndex& blobs) {
  Digests all;
  uint64_t row_bytes = 0;
  uint64_t own_bytes = 0;
  for (const SceneSurvey& version : versions) {
    all.insert(version.mentioned.begin(), version.mentioned.end());
    row_bytes += version.row_bytes;
    if (version.scene.in_trash) continue;
    own_bytes = version.document_bytes + blobs.bytes_of(blobs.with_needs(version.shown));
  }
  entry.set_disk_bytes(row_bytes + blobs.bytes_of(blobs.with_needs(all)));
  entry.set_history_bytes(entry.disk_bytes() - std::min(own_bytes, entry.disk_bytes()));
}

}  // namespace

Storage::Storage(const StorageOptions& options)
    : options_(options),
      lock_(lock_folder(options.folder)),
      quota_{.limit = options.quota_bytes},
      database_(open_database(options.folder, options.sync)),
      reserve_(options.folder, reserve_for(options), quota_),
      blobs_(options.folder / "blobs", quota_,
             {options.sync, options.blob_grace, [this] { collect_after_grace(); }}),
      scenes_(*database_, blobs_, quota_, options.trash_time, [this] { after_write(); }),
      syncing_([this] { database_->sync(); }),
      tidying_([this] { tidy(); }) {
  if (options.sync == Sync::to_disk) {
    // The names of what was just created have to survive too.
    for (fs::path path = fs::canonical(options.folder);; path = path.parent_path()) {
      const FileHandle folder(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
      if (folder) ::fsync(folder.get());
      if (path == path.root_path()) break;
    }
  }
  uint64_t time = 0;
  if (std::ifstream(options.folder / last_backup_name) >> time) last_backup_ = time;
  if (quota_.blob_bytes > 0 || scenes_.time_to_expiry()) tidying_.run_within(1s);
}

Storage::~Storage() { sync(); }

bool Storage::is_full() const {
  const DiskSpace disk = space();
  return quota_.is_reserved || disk.free < least_room(disk.size) ||
         !quota_.has_room(least_room(quota_.limit));
}

void Storage::sync() {
  try {
    if (options_.sync == Sync::to_disk) database_->sync();
  } catch (const Error& error) {
    spdlog::error("{}", error.what());
  }
}

void Storage::after_write() {
  if (options_.sync == Sync::to_disk) syncing_.run_within(sync_delay);
  // Dropped history may have held the last reference to a blob, and the trash may have a new entry.
  collect_after_grace();
  if (options_.trash_time > 0s) tidying_.run_within(options_.trash_time + 1s);
}

void Storage::collect_after_grace() { tidying_.run_within(options_.blob_grace + 1s); }

pb::ListScenesResponse Storage::list(const pb::ListScenesRequest& request,
                                     const NameFilter& wanted) {
  pb::ListScenesResponse response;
  BlobIndex blobs(blobs_.folder(), BlobIndex::Depth::peek);
  // Each name's scene and its replaced versions.
  std::map<std::string, std::vector<SceneSurvey>> versions;
  for (const StoredScene& scene : scenes_.list(wanted)) {
    if (scene.in_trash && !request.with_trash() && !scene.replaced) continue;
    SceneSurvey survey = request.with_disk_use() ? scenes_.survey(scene) : SceneSurvey();
    if (!scene.in_trash) {
      auto& entry = *response.add_scenes();
      entry.set_name(scene.name);
      entry.set_revision(scene.revision);
      entry.set_modified(scene.time);
    } else if (request.with_trash()) {
      auto& entry = *response.add_trash();
      entry.set_name(scene.name);
      entry.set_revision(scene.revision);
      entry.set_replaced(scene.replaced);
      entry.set_user(scene.user);
      entry.set_time(scene.time);
      entry.set_expires(scene.time + options_.trash_time.count());
      entry.set_disk_bytes(survey.row_bytes + blobs.bytes_of(blobs.with_needs(survey.mentioned)));
    }
    if (request.with_disk_use() && (!scene.in_trash || scene.replaced)) {
      versions[scene.name].push_back(std::move(survey));
    }
  }
  for (auto& entry : *response.mutable_scenes()) add_disk_use(entry, versions[entry.name()], blobs);
  return response;
}

pb::DeleteSceneResponse Storage::remove(const pb::DeleteSceneRequest& request, const User& user) {
  pb::DeleteSceneResponse response;
  if (request.for_good()) {
    *response.mutable_freed() = free_space([&] { return scenes_.destroy(request.scene()); });
    return response;
  }
  const std::time_t now = std::time(nullptr);
  reserve_.lend_to([&] { scenes_.move_to_trash(request.scene(), user); });
  if (options_.trash_time > 0s) response.set_restorable_until(now + options_.trash_time.count());
  tidying_.run_within(options_.trash_time + 1s);
  return response;
}

void Storage::discard(const std::string& scene) {
  reserve_.lend_to([&] { scenes_.destroy(scene); });
}

pb::FreedSpace Storage::empty_trash(const NameFilter& wanted) {
  return free_space([&] { return scenes_.empty_trash(wanted); });
}

pb::FreedSpace Storage::trim(const pb::TrimHistoryRequest& request) {
  return free_space([&] { return scenes_.trim(request.scene(), request.keep()); });
}

pb::FreedSpace Storage::free_space(const std::function<Digests()>& destroy) {
  pb::FreedSpace freed;
  reserve_.lend_to([&] {
    const uint64_t before = quota_.used();
    const Digests unwanted = destroy();
    try {
      if (!collect(unwanted)) freed.add_warnings("its blobs go once a backup or a check has ended");
    } catch (const Error& error) {
      freed.add_warnings(error.what());
    }
    // Last, since it goes faster with the blobs' room.
    scenes_.shrink_database();
    freed.set_bytes(before - std::min(before, quota_.used()));
  });
  return freed;
}

pb::CheckScenesResponse Storage::check(const NameFilter& wanted,
                                       const std::function<void()>& on_read) {
  const std::shared_lock in_place(blobs_in_place_);
  pb::CheckScenesResponse response;
  const auto report = [&](const std::vector<Damage>& found) {
    response.mutable_damage()->Add(found.begin(), found.end());
  };
  scenes_.with_database([&](Database& database) { report(damage_of(database)); });
  BlobIndex blobs(blobs_.folder(), BlobIndex::Depth::inspect, on_read);
  for (const StoredScene& scene : scenes_.list(wanted)) {
    on_read();
    report(damage_of(scenes_.survey(scene), blobs));
    response.set_scenes(response.scenes() + 1);
  }
  for (const auto& [digest, file] : blobs.seen()) {
    if (file.state == BlobFile::State::damaged) blobs_.remove_if_damaged(digest);
    if (file.is_mislisted) blobs_.folder().write_parts(digest, file.parts, options_.sync);
  }
  response.set_blobs(blobs.seen().size());
  return response;
}

void Storage::with_snapshot(const fs::path& file, const std::function<void()>& use) {
  const std::shared_lock in_place(blobs_in_place_);
  scenes_.copy_database(file);
  use();
}

void Storage::note_backup() {
  last_backup_ = std::time(nullptr);
  write_file(options_.folder / last_backup_name, fmt::format("{}\n", last_backup_.load()));
}

void Storage::tidy() {
  if (scenes_.time_to_expiry() == 0s) {
    reserve_.lend_to([&] {
      scenes_.expire_trash();
      scenes_.shrink_database();
    });
  }
  if (const auto left = scenes_.time_to_expiry()) tidying_.run_within(*left + 1s);
  collect();
  if (!is_full() || !scenes_.time_to_expiry()) return;
  if (!make_room(least_room(std::min(space().size, quota_.limit)))) {
    // By then more of the trash may be old enough.
    tidying_.run_within(options_.blob_grace / 10 + 1s);
  }
}

bool Storage::collect(const Digests& unwanted) {
  const std::lock_guard one_at_a_time(one_collection_);
  unwanted_.insert(unwanted.begin(), unwanted.end());
  const std::unique_lock alone(blobs_in_place_, std::try_to_lock);
  if (!alone) {
    tidying_.run_within(1s);
    return false;
  }
  const auto find_used = [this] {
    Digests used = scenes_.blobs_in_use();
    // Or a power cut could bring back a scene whose blobs are gone.
    if (options_.sync == Sync::to_disk) database_->sync();
    return used;
  };
  const auto next = blobs_.collect(find_used, std::exchange(unwanted_, {}));
  // A little late, so that blobs of about the same age go together.
  if (next) tidying_.run_within(*next + options_.blob_grace / 10 + 1s);
  return true;
}

uint64_t Storage::shortfall(uint64_t bytes) const {
  uint64_t missing = std::max(quota_.used() + bytes, quota_.limit) - quota_.limit;
  const DiskSpace disk = space();
  if (disk.size > 0 && bytes > disk.free) missing = std::max(missing, bytes - disk.free);
  return missing;
}

bool Storage::make_room(uint64_t bytes) {
  if (has_room(bytes)) return true;
  const std::lock_guard lock(making_room_);
  // While a backup or a check keeps blobs in place, evicting would free none.
  try {
    for (bool may_help = true; may_help;) may_help = collect() && evict_for(bytes);
  } catch (const Error& error) {
    // The writer is told that there is no room, and the operator why none was made.
    spdlog::error("{}", error.what());
  }
  return has_room(bytes);
}

bool Storage::evict_for(uint64_t bytes) {
  const EvictionRules rules{
      .bytes = shortfall(bytes),
      .latest = std::time(nullptr) - options_.blob_grace.count(),
      .is_spared = [this](const std::string& digest) { return blobs_.is_wanted(digest); }};
  if (rules.bytes == 0) return false;
  const auto stored = scenes_.list([](const std::string& /*name*/) { return true; });
  const auto may_go = [&](const StoredScene& one) {
    return one.in_trash && one.time <= rules.latest;
  };
  if (std::ranges::none_of(stored, may_go)) return false;
  std::vector<SceneSurvey> surveys;
  surveys.reserve(stored.size());
  for (const StoredScene& scene : stored) surveys.push_back(scenes_.survey(scene));
  BlobIndex blobs(blobs_.folder(), BlobIndex::Depth::peek);
  const std::vector<StoredScene> chosen = choose_evicted(std::move(surveys), blobs, rules);
  if (chosen.empty()) return false;
  bool has_erased = false;
  reserve_.lend_to([&] {
    for (const StoredScene& entry : chosen) has_erased = scenes_.evict(entry) || has_erased;
    scenes_.shrink_database();
  });
  return has_erased;
}

uint64_t Storage::with_room(const std::function<uint64_t()>& write) {
  try {
    return write();
  } catch (const QuotaError& error) {
    // Only here, where the write's locks have been released, can the trash be changed.
    if (!make_room(error.bytes())) throw;
  }
  return write();
}

}  // namespace chiaro::store
