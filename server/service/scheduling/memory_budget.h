#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <map>
#include <mutex>
#include <string>

namespace chiaro::service {

// Makes large jobs queue rather than exhaust the machine. Safe to call from any thread.
class MemoryBudget {
 public:
  class Share {
   public:
    // Waits for room; the client that holds least goes first. A job larger than the whole budget
    // runs alone. Throws `Code::cancelled`.
    Share(MemoryBudget& budget, uint64_t bytes, std::string client, const std::stop_token& stop);
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;
    ~Share() { shrink_to(0); }

    void shrink_to(uint64_t bytes);

   private:
    MemoryBudget& budget_;
    std::string client_;
    uint64_t bytes_;
  };

  explicit MemoryBudget(uint64_t bytes) : limit_(bytes) {}

  uint64_t bytes_held() const;
  bool has_queue() const;

 private:
  const Share* next_in_line() const;

  struct Waiter {
    const Share* share;
    std::string client;
  };

  uint64_t limit_;
  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  uint64_t held_ = 0;
  std::map<std::string, uint64_t> held_by_;
  std::list<Waiter> queue_;
};

}  // namespace chiaro::service
