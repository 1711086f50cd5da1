#pragma once

#include <atomic>
#include <cstdint>

#include "proto/base/error.h"

namespace chiaro::store {

inline constexpr std::string_view how_to_free_space =
    "`chiaro scenes empty-trash`, `trim` and `delete --for-good` free space";

// The quota refuses so many more bytes.
class QuotaError : public Error {
 public:
  QuotaError(const std::string& reason, uint64_t bytes)
      : Error(Code::exhausted, reason), bytes_(bytes) {}

  uint64_t bytes() const { return bytes_; }

 private:
  uint64_t bytes_;
};

// What the data folder holds, against what it may hold.
struct DiskQuota {
  uint64_t limit = 0;
  std::atomic<uint64_t> blob_bytes = 0;
  std::atomic<uint64_t> scene_bytes = 0;
  // The disk's last free bytes are kept for a deletion that is under way.
  std::atomic<bool> is_reserved = false;

  uint64_t used() const { return blob_bytes + scene_bytes; }
  bool has_room(uint64_t more) const { return used() + more <= limit; }

  void check_room(uint64_t more) const {
    if (is_reserved) fail(Code::exhausted, "the daemon's disk is full; space is being freed");
    if (has_room(more)) return;
    throw QuotaError(fmt::format("the daemon's disk quota of {} bytes is used up; {}, or raise "
                                 "--disk-quota. Deleted scenes give way only after --blob-grace",
                                 limit, how_to_free_space),
                     more);
  }
};

}  // namespace chiaro::store
