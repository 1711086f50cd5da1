#pragma once

#include <atomic>
#include <mutex>
#include <optional>

namespace chiaro::geometry {

// A value that the first thread to ask works out, while any others wait.
template <typename Value>
class Lazy {
 public:
  template <typename Make>
  const Value& get(Make make) const {
    if (is_made_.load(std::memory_order_acquire)) return *value_;
    const std::lock_guard lock(mutex_);
    if (!value_) value_ = make();
    is_made_.store(true, std::memory_order_release);
    return *value_;
  }

 private:
  mutable std::atomic<bool> is_made_ = false;
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace chiaro::geometry
