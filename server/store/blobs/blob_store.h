// A daemon's blobs: uploads, reads, and the collection of unused ones. Safe to call from any
// thread.
//
// A file's modification time is when its blob was last wanted.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/store/blobs/blob_folder.h"
#include "server/store/blobs/disk_quota.h"

namespace chiaro::store {

class BlobStore {
 public:
  // Keeps blobs from being collected while it lives, and for the grace period after.
  class Hold {
   public:
    Hold(BlobStore& store, Digests digests);
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold();

    const Digests& missing() const { return missing_; }

   private:
    BlobStore& store_;
    Digests digests_;
    Digests missing_;
  };

  // A blob on its way in. It leaves nothing behind unless it is kept.
  class Upload {
   public:
    explicit Upload(BlobStore& store);
    Upload(const Upload&) = delete;
    Upload& operator=(const Upload&) = delete;
    ~Upload();

    void append(std::string_view bytes);
    uint64_t size() const { return size_; }
    std::string read() const;
    // Returns once the blob is on the disk. Throws if one that it needs is missing.
    void keep(const std::string& digest, const std::vector<std::string>& needs);

   private:
    BlobStore& store_;
    std::filesystem::path path_;
    FileHandle file_;
    uint64_t size_ = 0;
  };

  struct Options {
    Sync sync = Sync::to_disk;
    std::chrono::seconds grace{0};
    // Called when blobs may have fallen out of use.
    std::function<void()> on_release;
  };

  BlobStore(const std::filesystem::path& folder, DiskQuota& quota, Options options);

  const BlobFolder& folder() const { return folder_; }

  // Throws `Code::precondition` if the blob is missing or no longer matches its digest.
  std::string read(const std::string& digest);
  // Hands `take` the blob in pieces, once all of it has been checked. Throws as `read` does.
  void read_in_pieces(const std::string& digest, const std::function<void(std::string_view)>& take);
  // Once a damaged file is gone, the next push sends a good copy. False if it is not damaged.
  bool remove_if_damaged(const std::string& digest);

  // Stores a blob that the daemon made by changing `earlier`. If that is a stored blob, only the
  // difference takes room. `part` is the one blob that it needs, or a built-in's name.
  void put_version(const std::string& digest, std::string_view bytes, const std::string& part,
                   std::string_view earlier);

  // Removes what is neither in use, held, recently wanted, nor needed by a blob that is. Whatever
  // comes into use while `find_used` runs must be held as it does. Those of `unwanted`, and all
  // that they need, count as not recently wanted. Returns the time until another blob's grace
  // period ends. Calls must take turns.
  std::optional<std::chrono::milliseconds> collect(const std::function<Digests()>& find_used,
                                                   const Digests& unwanted = {});

  // Whether the blob is held or in its grace period.
  bool is_wanted(const std::string& digest);

  uint64_t collected() const { return collected_; }

 private:
  // One pass of `collect`, which sets `used`.
  std::optional<std::chrono::milliseconds> sweep(const std::function<Digests()>& find_used,
                                                 const Digests& unwanted, Digests& used);
  // Rewrites used deltas so that they need no unused base. False if there were none.
  bool rebase(const Digests& used);
  // Puts a file in place, whatever the quota says.
  void replace_file(const std::string& digest, std::string_view file);
  void move_in(const std::filesystem::path& file, const std::string& digest);
  void touch(const std::string& digest) const;
  void remove(const std::string& digest);

  BlobFolder folder_;
  std::filesystem::path incoming_;
  DiskQuota& quota_;
  Options options_;
  std::atomic<uint64_t> collected_ = 0;

  // Held while a delta's base is chosen and written, so that no two become each other's.
  std::mutex choosing_base_;
  std::mutex mutex_;
  std::multiset<std::string> held_;
  // During a collection: all that has been held since it began.
  std::optional<Digests> spared_;
};

[[noreturn]] void fail_for_missing_blob(const std::string& digest);

}  // namespace chiaro::store
