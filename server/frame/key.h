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
    return (add_one(values), ...);
  }
  template <typename Plain, size_t Count>
  Key& add_all(std::span<const Plain, Count> values) {
    static_assert(std::is_trivially_copyable_v<Plain>);
    return add_text({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }
  Key& add_text(std::string_view text) { return mix(std::hash<std::string_view>()(text)); }

  uint64_t value() const { return value_; }

 private:
  template <typename Plain>
  Key& add_one(const Plain& value) {
    if constexpr (std::is_integral_v<Plain> || std::is_enum_v<Plain>) {
      return mix(static_cast<uint64_t>(value));
    } else {
      return add_all(std::span(&value, 1));
    }
  }
  // The finaliser of SplitMix64, in which each bit of the input changes half of the output.
  Key& mix(uint64_t bits) {
    bits += value_ + 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    value_ = bits ^ bits >> 31;
    return *this;
  }

  uint64_t value_ = 0;
};

}  // namespace chiaro::frame
