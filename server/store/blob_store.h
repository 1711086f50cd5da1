// Files named by their digests. Safe to call from any thread.
//
// A blob's modification time is when it was last wanted. The blobs that a model needs are listed
// in a file beside it, so that collection has nothing to parse.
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

#include "proto/base/file.h"
#include "server/store/disk_quota.h"

namespace chiaro::store {

using Digests = std::set<std::string>;

// Adds whatever looks like a digest. It works on any serialised message, whichever fields later
// versions keep references in, and errs only toward keeping a blob.
void find_digests(std::string_view bytes, Digests& digests);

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

  // Throws `Code::precondition` if the blob is missing or no longer matches its digest.
  std::string read(const std::string& digest);
  // Empty if the blob is missing.
  FileHandle open(const std::string& digest) const;

  // Removes what is neither in use, held, recently wanted, nor needed by a blob that is. Whatever
  // comes into use while `find_used` runs must be held as it does. Returns the time until another
  // blob's grace period ends.
  std::optional<std::chrono::milliseconds> collect(const std::function<Digests()>& find_used);

  // The blobs that this one needs, and those in turn: paint needs its model, and that its meshes.
  std::vector<std::string> needs_of(const std::string& digest) const;

  uint64_t collected() const { return collected_; }

 private:
  std::filesystem::path path_of(const std::string& digest) const;
  // False if the blob is missing.
  bool touch(const std::string& digest) const;
  void remove(const std::string& digest);

  std::filesystem::path folder_;
  std::filesystem::path incoming_;
  DiskQuota& quota_;
  Options options_;
  std::atomic<uint64_t> collected_ = 0;

  std::mutex collecting_;
  std::mutex mutex_;
  std::multiset<std::string> held_;
  // During a collection: all that has been held since it began.
  std::optional<Digests> spared_;
};

[[noreturn]] void fail_for_missing_blob(const std::string& digest);

}  // namespace chiaro::store
