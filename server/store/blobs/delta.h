// A blob stored as its difference from another, which is how a stroke takes only the room of what
// it changed. Clients never see this form.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace chiaro::store {

struct DeltaHeader {
  // The digest of the blob that it differs from.
  std::string base;
  // The digest of the blob that its content refers to, such as paint's model; or empty.
  std::string part;
  // How many versions have followed the one that was stored whole.
  uint32_t version = 0;
};

inline constexpr size_t delta_header_bytes = 231;

// The file for `bytes`, whose digest is `digest`.
std::string make_delta(const DeltaHeader& header, const std::string& digest, std::string_view bytes,
                       std::string_view base_bytes);

// From the first `delta_header_bytes` of a file, unchecked. Empty for a blob that is stored whole.
std::optional<DeltaHeader> delta_header_of(std::string_view start);

// Checks the file against the checksum in it, which needs no base.
bool is_intact_delta(std::string_view file, const std::string& digest);

std::string apply_delta(std::string_view file, std::string_view base_bytes);

}  // namespace chiaro::store
