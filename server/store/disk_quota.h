#pragma once

#include <atomic>
#include <cstdint>

#include "proto/base/error.h"

namespace chiaro::store {

// What the data folder holds, against what it may hold.
struct DiskQuota {
  uint64_t limit = 0;
  std::atomic<uint64_t> blob_bytes = 0;
  std::atomic<uint64_t> scene_bytes = 0;

  bool has_room(uint64_t more) const { return blob_bytes + scene_bytes + more <= limit; }

  void check_room(uint64_t more) const {
    if (has_room(more)) return;
    fail(Code::exhausted,
         "the daemon's disk quota of {} bytes is used up; delete scenes or raise --disk-quota",
         limit);
  }
};

}  // namespace chiaro::store
