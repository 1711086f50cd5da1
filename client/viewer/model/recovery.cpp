#include "client/viewer/model/recovery.h"

#include <algorithm>

#include "client/lib/connection.h"
#include "proto/base/digest.h"
#include "proto/base/limits.h"

namespace chiaro::viewer {
namespace {

namespace fs = std::filesystem;

fs::path recovery_root() {
  fs::path state = environment_variable("XDG_STATE_HOME");
  if (!state.is_absolute()) state = fs::path(environment_variable("HOME")) / ".local/state";
  return state / "chiaro/recovery";
}

std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
    files.push_back(at->path());
  }
  return files;
}

// The blobs' bytes are not read yet; `origin` is each one's file.
Blobs blobs_in(const fs::path& folder) {
  Blobs blobs;
  for (const fs::path& file : files_in(folder / "blobs")) {
    const std::string digest = std::string(digest_prefix) + file.filename().string();
    if (is_digest(digest)) blobs[digest] = {.compressed = true, .origin = file};
  }
  return blobs;
}

}  // namespace

Recovery::Recovery() : folder_(recovery_root() / random_id()) {}

std::vector<std::shared_ptr<Recovery>> Recovery::abandoned() {
  std::vector<std::shared_ptr<Recovery>> found;
  for (const fs::path& folder : files_in(recovery_root())) {
    std::error_code ignored;
    if (!fs::exists(folder / "lock", ignored)) continue;
    const std::shared_ptr<Recovery> copy(new Recovery(folder));
    copy->lock_ = try_lock(folder / "lock");
    if (!copy->lock_) continue;
    if (fs::exists(folder / "unsaved", ignored)) {
      found.push_back(copy);
    } else {
      copy->discard();
    }
  }
  std::ranges::sort(found, std::greater(), &Recovery::modified);
  return found;
}

bool Recovery::prepare() {
  if (discarded_ || lock_) return !discarded_;
  fs::create_directories(folder_ / "blobs");
  fs::permissions(folder_, fs::perms::owner_all);
  // The folder is locked before it gets its name, so no other viewer takes it for abandoned.
  lock_ = try_lock(folder_ / "new");
  fs::rename(folder_ / "new", folder_ / "lock");
  return true;
}

pb::Scene Recovery::keep_blobs(Connection& connection, pb::Scene scene) {
  const auto fetch = [&, kept = blobs_in(folder_)](const std::string& digest) {
    return kept.contains(digest) ? "" : connection.download_blob(digest);
  };
  std::vector<std::string> warnings;
  for (const auto& [digest, blob] : salvage_blobs(scene, fetch, warnings)) {
    const std::scoped_lock lock(mutex_);
    if (!prepare()) break;
    write_file(folder_ / "blobs" / digest.substr(digest_prefix.size()), blob.bytes, Sync::to_disk);
  }
  return scene;
}

void Recovery::keep_scene(const pb::Scene& scene, const std::string& title, bool unsaved,
                          const std::string& server) {
  const std::scoped_lock lock(mutex_);
  if (!prepare()) return;
  write_file(folder_ / "scene.pb", scene.SerializeAsString(), Sync::to_disk);
  if (!unsaved) {
    fs::remove(folder_ / "unsaved");
  } else if (!fs::exists(folder_ / "unsaved")) {
    if (!server.empty()) write_file(folder_ / "server", server, Sync::to_disk);
    write_file(folder_ / "unsaved", title, Sync::to_disk);
  }
}

void Recovery::discard() {
  const std::scoped_lock lock(mutex_);
  discarded_ = true;
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

pb::Scene Recovery::scene() const {
  pb::Scene scene;
  if (!scene.ParseFromString(read_file(folder_ / "scene.pb", limits::scene_bytes))) {
    reject("{}: the recovery copy is damaged", folder_.string());
  }
  return scene;
}

Blobs Recovery::blobs(const pb::Scene& scene) const {
  return gather_blobs(scene, [kept = blobs_in(folder_)](const std::string& digest) {
    const auto found = kept.find(digest);
    if (found == kept.end()) return std::string();
    Blob blob = found->second;
    blob.bytes = read_file(blob.origin, limits::blob_bytes);
    return contents_of(digest, blob);
  });
}

std::string Recovery::title() const { return read_file(folder_ / "unsaved", limits::mebibyte); }

std::string Recovery::server() const {
  const fs::path file = folder_ / "server";
  return fs::exists(file) ? read_file(file, limits::mebibyte) : "";
}

fs::file_time_type Recovery::modified() const {
  std::error_code ignored;
  return fs::last_write_time(folder_ / "scene.pb", ignored);
}

}  // namespace chiaro::viewer
