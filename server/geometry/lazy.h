#pragma once

#include <mutex>
#include <optional>

namespace chiaro::geometry {

// A value that the first thread to ask works out, while any others wait.
template <typename Value>
class Lazy {
 public:
  template <typename Make>
  const Value& get(Make make) const {
    const std::lock_guard lock(mutex_);
    if (!value_) value_ = make();
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace chiaro::geometry
