#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>
#include <string>
#include <vector>

#include "server/service/access/caller.h"

namespace chiaro::service {

// A daemon-wide limit on something that is held for long, such as open views. One user may take all
// of it while nobody else wants any. When it is full, a user who would still hold less than another
// takes over that one's least recently used parts. Safe to call from any thread.
class Allowance {
 public:
  // One holder's part, which it gives back at the end.
  class Part {
   public:
    // `evict` runs on another user's thread. It must end the holder, and not use the allowance.
    Part(Allowance& allowance, const Caller& caller, std::function<void(const Error&)> evict);
    Part(const Part&) = delete;
    Part& operator=(const Part&) = delete;
    ~Part();

    // Also counts as a use. Throws, and changes nothing, if no room can be made.
    void resize(uint64_t size);
    uint64_t size() const { return size_; }

   private:
    friend Allowance;

    Allowance& allowance_;
    const Caller& caller_;
    std::function<void(const Error&)> evict_;
    std::list<Part*>::iterator place_;
    std::atomic<uint64_t> size_ = 0;
    bool evicted_ = false;
  };

  // `what` is a plural for messages, such as "views".
  Allowance(uint64_t limit, const char* what) : limit_(limit), what_(what) {}

  uint64_t used() const { return used_; }

 private:
  std::vector<Part*> parts_to_evict(const Part& claimant, uint64_t size) const;

  const uint64_t limit_;
  const char* what_;
  std::mutex mutex_;
  std::atomic<uint64_t> used_ = 0;
  // Least recently used first.
  std::list<Part*> parts_;
};

}  // namespace chiaro::service
