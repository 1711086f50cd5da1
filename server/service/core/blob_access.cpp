#include "server/service/core/blob_access.h"

#include <ctime>

#include "proto/base/digest.h"
#include "proto/schema/references.h"

namespace chiaro::service {
namespace {

// Past this a token's list starts afresh. Its scenes' blobs are found again, and a client uploads
// again what no scene uses yet.
constexpr size_t most_known_blobs = 1'000'000;

}  // namespace

BlobAccess::Known& BlobAccess::known_to(const Grant& grant) {
  const std::lock_guard lock(mutex_);
  return known_[{grant.fingerprint, grant.scene_patterns}];
}

// Only real references count. A digest in a name or a note gives no right to that blob.
void BlobAccess::add_blobs_of(pb::Scene scene, Known& known) {
  for_each_asset(scene, [&](const std::string& reference, pb::Param::Asset) {
    if (!is_digest(reference) || known.blobs.contains(reference)) return;
    // Not a delta's base, which is a matter of storage and may be another scene's paint.
    for (std::vector<std::string> waiting{reference}; !waiting.empty();) {
      const auto [digest, is_new] = known.blobs.insert(std::move(waiting.back()));
      waiting.pop_back();
      if (!is_new) continue;
      const store::Digests parts = storage_.blobs().folder().peek(*digest).parts;
      waiting.insert(waiting.end(), parts.begin(), parts.end());
    }
  });
}

void BlobAccess::scan_changed_scenes(const Grant& grant, Known& known) {
  const std::time_t now = std::time(nullptr);
  const pb::ListScenesResponse list =
      storage_.list({}, [&](const std::string& name) { return grant.reaches(name); });
  std::map<std::string, Known::Scan> scanned;
  for (const auto& entry : list.scenes()) {
    const auto last = known.scenes.find(entry.name());
    if (last == known.scenes.end() || last->second.revision != entry.revision() ||
        last->second.modified != entry.modified()) {
      try {
        add_blobs_of(*storage_.scenes().get(entry.name()).document, known);
      } catch (const Error&) {
        // A scene that was just deleted, or is damaged, must not keep the others from counting.
        continue;
      }
    }
    // Within the same second, a new scene of that name could have the same revision and time.
    if (entry.modified() < now - 1) scanned[entry.name()] = {entry.revision(), entry.modified()};
  }
  known.scenes = std::move(scanned);
}

store::Digests BlobAccess::hidden(const Caller& caller, store::Digests digests) {
  if (!caller.grant.is_limited() || digests.empty()) return {};
  Known& known = known_to(caller.grant);
  const std::lock_guard lock(known.mutex);
  const auto is_known = [&](const std::string& digest) { return known.blobs.contains(digest); };
  std::erase_if(digests, is_known);
  if (digests.empty()) return {};
  if (known.blobs.size() > most_known_blobs) {
    known.blobs.clear();
    known.scenes.clear();
  }
  scan_changed_scenes(caller.grant, known);
  std::erase_if(digests, is_known);
  return digests;
}

void BlobAccess::check_references(const Caller& caller, std::string_view bytes) {
  if (!caller.grant.is_limited()) return;
  store::Digests named;
  store::find_digests(bytes, named);
  const store::Digests refused = hidden(caller, std::move(named));
  if (!refused.empty()) store::fail_for_missing_blob(*refused.begin());
}

void BlobAccess::allow_upload(const Caller& caller, const std::string& digest) {
  if (!caller.grant.is_limited()) return;
  Known& known = known_to(caller.grant);
  const std::lock_guard lock(known.mutex);
  known.blobs.insert(digest);
}

void BlobAccess::allow_scene(const Caller& caller, const pb::Scene& scene) {
  if (!caller.grant.is_limited()) return;
  Known& known = known_to(caller.grant);
  const std::lock_guard lock(known.mutex);
  add_blobs_of(scene, known);
}

}  // namespace chiaro::service
