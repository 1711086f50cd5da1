// Uploads that outlive their calls, so that a client whose link was cut sends only the rest.
// Safe to call from any thread.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>

#include "server/store/chore.h"
#include "server/store/storage.h"

namespace chiaro::service {

// How many are kept while no call continues them. Each holds a file open.
inline constexpr size_t partial_uploads_kept = 64;
inline constexpr size_t partial_uploads_per_user = 8;

// The start of one blob. Several calls may feed it at once, since the daemon can take minutes to
// notice that an earlier call's link is dead. Whichever is ahead extends it.
class PartialUpload {
 public:
  using Clock = store::Chore::Clock;

  explicit PartialUpload(store::BlobStore& blobs) : file_(std::in_place, blobs) {}

  uint64_t size() const;
  // The first bytes, enough to tell an image file.
  std::string signature() const;
  // Skips what is there already. `offset` is at most `size()`.
  void write(uint64_t offset, std::string_view bytes);
  // Hands the file to `keep`, unless another call has done so.
  void finish(const std::function<void(store::BlobStore::Upload&)>& keep);

 private:
  friend class PartialUploads;

  // With `mutex_` held. A failure of `work` discards the bytes.
  void use_file(const std::function<void(store::BlobStore::Upload&)>& work);

  mutable std::mutex mutex_;
  // Empty once the blob is kept or refused.
  std::optional<store::BlobStore::Upload> file_;
  uint64_t size_ = 0;
  std::string signature_;
  bool is_kept_ = false;
  std::atomic<bool> is_over_ = false;
};

class PartialUploads {
 public:
  // An upload that no call continues is removed after `lifetime`.
  PartialUploads(store::Storage& storage, std::chrono::seconds lifetime);

  // The user's own upload of this blob, or a new one. Nobody else's is given out: its bytes are
  // unchecked, and its size would tell what others have. The result must not outlive this object.
  std::shared_ptr<PartialUpload> resume(const std::string& user_id, const std::string& digest,
                                        uint64_t size);
  // As `Storage::make_room`, but gives up abandoned uploads first, and throws at the quota.
  void make_room(uint64_t bytes);
  uint64_t count() const;

 private:
  using Key = std::tuple<std::string, std::string, uint64_t>;
  struct Entry {
    std::shared_ptr<PartialUpload> upload;
    int calls = 0;
    PartialUpload::Clock::time_point idle_since;
  };

  void release(const Key& key, const PartialUpload* upload);
  void prune();

  store::Storage& storage_;
  const std::chrono::seconds lifetime_;
  mutable std::mutex mutex_;
  std::map<Key, Entry> entries_;
  store::Chore pruning_;
};

}  // namespace chiaro::service
