#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <string>
#include <vector>

#include "server/service/access/caller.h"

namespace chiaro::service {

// Makes large jobs queue rather than exhaust the machine. Safe to call from any thread.
//
// Beside the budget there may be a reserve, for users who hold nothing and would otherwise have to
// wait for another user's job to end.
class MemoryBudget {
 public:
  class Share {
   public:
    // Waits for room; the user who holds least goes first. A job larger than the whole budget
    // takes all of it. Throws `Code::cancelled`.
    Share(MemoryBudget& budget, uint64_t bytes, const Caller& caller, const std::stop_token& stop);
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;
    ~Share();

    void shrink_to(uint64_t bytes);

   private:
    friend MemoryBudget;
    enum class State { waiting, in_budget, in_reserve };

    MemoryBudget& budget_;
    const Caller& caller_;
    uint64_t bytes_;
    State state_ = State::waiting;
    std::list<Share*>::iterator place_;
  };

  // A share as others see it.
  struct Claim {
    std::string request_id;
    uint64_t bytes = 0;
    bool waiting = false;
  };

  // `name` is for the log, such as "work memory".
  MemoryBudget(const char* name, uint64_t bytes, uint64_t reserve_bytes = 0)
      : name_(name), limit_(bytes), reserve_(reserve_bytes) {}

  const char* name() const { return name_; }
  uint64_t bytes_held() const;
  bool has_queue() const;
  std::vector<Claim> claims() const;

 private:
  // The caller holds the lock for these.
  uint64_t held(Share::State where) const;
  bool admit_next();
  void admit_waiters();
  std::string describe_holders() const;

  const char* name_;
  const uint64_t limit_;
  const uint64_t reserve_;
  mutable std::mutex mutex_;
  std::condition_variable_any admitted_;
  // Oldest first.
  std::list<Share*> shares_;
};

}  // namespace chiaro::service
