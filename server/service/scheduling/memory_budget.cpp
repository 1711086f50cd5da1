#include "server/service/scheduling/memory_budget.h"

#include <algorithm>

#include "server/service/support/failure.h"

namespace chiaro::service {

MemoryBudget::Share::Share(MemoryBudget& budget, uint64_t bytes, std::string client,
                           const std::stop_token& stop)
    : budget_(budget), client_(std::move(client)), bytes_(std::min(bytes, budget.limit_)) {
  std::unique_lock lock(budget_.mutex_);
  const auto place = budget_.queue_.insert(budget_.queue_.end(), {this, client_});
  const bool granted = budget_.changed_.wait(lock, stop, [&] {
    return budget_.held_ + bytes_ <= budget_.limit_ && budget_.next_in_line() == this;
  });
  budget_.queue_.erase(place);
  budget_.changed_.notify_all();
  if (!granted) fail_as_cancelled();
  budget_.held_ += bytes_;
  if (bytes_ > 0) budget_.held_by_[client_] += bytes_;
}

void MemoryBudget::Share::shrink_to(uint64_t bytes) {
  if (bytes >= bytes_) return;
  const uint64_t freed = std::exchange(bytes_, bytes) - bytes;
  const std::lock_guard lock(budget_.mutex_);
  budget_.held_ -= freed;
  if ((budget_.held_by_[client_] -= freed) == 0) budget_.held_by_.erase(client_);
  budget_.changed_.notify_all();
}

const MemoryBudget::Share* MemoryBudget::next_in_line() const {
  const auto held = [&](const Waiter& waiter) {
    const auto found = held_by_.find(waiter.client);
    return found != held_by_.end() ? found->second : 0;
  };
  return std::min_element(queue_.begin(), queue_.end(),
                          [&](const Waiter& a, const Waiter& b) { return held(a) < held(b); })
      ->share;
}

uint64_t MemoryBudget::bytes_held() const {
  const std::lock_guard lock(mutex_);
  return held_;
}

bool MemoryBudget::has_queue() const {
  const std::lock_guard lock(mutex_);
  return !queue_.empty();
}

}  // namespace chiaro::service
