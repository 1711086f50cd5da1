#pragma once

#include <string>
#include <string_view>

namespace chiaro {

inline constexpr std::string_view digest_prefix = "sha256:";
inline constexpr std::string_view builtin_prefix = "builtin:";

// "sha256:" and 64 lower-case hex digits.
std::string digest_of(std::string_view bytes);
bool is_digest(std::string_view text);

// 32 hex digits from the system's random source.
std::string random_id();

}  // namespace chiaro
