#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "server/service/access/caller.h"
#include "server/store/storage.h"

namespace chiaro::service {

// Which blobs a token that is limited to scenes may use: those that its scenes refer to, and those
// that it has uploaded, which proves that it had the bytes. Knowing a digest is not enough, and any
// other blob must look as if the daemon lacked it. Safe to call from any thread.
class BlobAccess {
 public:
  explicit BlobAccess(store::Storage& storage) : storage_(storage) {}

  // Those of `digests` that the caller may not use; none, if its token is not limited.
  store::Digests hidden(const Caller& caller, store::Digests digests);
  // Throws as for a missing blob if `bytes`, a serialised message, names a hidden one.
  void check_references(const Caller& caller, std::string_view bytes);

  void allow_upload(const Caller& caller, const std::string& digest);
  // For a scene that the caller has read, so that it can fetch its blobs even after the next edit.
  void allow_scene(const Caller& caller, const pb::Scene& scene);

 private:
  // What one token has been found to reach since the daemon started.
  struct Known {
    struct Scan {
      uint64_t revision = 0;
      int64_t modified = 0;
    };

    std::mutex mutex;
    store::Digests blobs;
    // The scenes whose blobs are in `blobs`.
    std::map<std::string, Scan> scenes;
  };

  Known& known_to(const Grant& grant);
  // The caller holds `known.mutex` for these.
  void add_blobs_of(pb::Scene scene, Known& known);
  void scan_changed_scenes(const Grant& grant, Known& known);

  store::Storage& storage_;
  std::mutex mutex_;
  std::map<std::pair<std::string, std::vector<std::string>>, Known> known_;
};

}  // namespace chiaro::service
