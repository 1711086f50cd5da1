#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <type_traits>

namespace chiaro::frame {

// A running hash of all that a result depends on.
class Key {
 public:
  // Each value is hashed by its bytes, so it must have no padding.
  template <typename... Plain>
  Key& add(const Plain&... values) {
    return (add_all(std::span(&values, 1)), ...);
  }
  template <typename Plain, size_t Count>
  Key& add_all(std::span<const Plain, Count> values) {
    static_assert(std::is_trivially_copyable_v<Plain>);
    return add_text({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }
  Key& add_text(std::string_view text) {
    value_ = (value_ ^ value_ >> 29) * 0x9e3779b97f4a7c15U + std::hash<std::string_view>()(text);
    return *this;
  }

  uint64_t value() const { return value_; }

 private:
  uint64_t value_ = 0;
};

}  // namespace chiaro::frame
