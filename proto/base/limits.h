// Fixed limits that clients and the daemon both check. Limits on lists are in the schema.
#pragma once

#include <cstddef>
#include <cstdint>

namespace chiaro::limits {

inline constexpr size_t mebibyte = size_t{1} << 20;

inline constexpr size_t message_bytes = 256 * mebibyte;
inline constexpr size_t chunk_bytes = mebibyte;
inline constexpr size_t blob_bytes = 1536 * mebibyte;
inline constexpr size_t scene_bytes = 128 * mebibyte;
inline constexpr size_t text_bytes = 2048;
inline constexpr size_t edits_per_batch = 100'000;

inline constexpr size_t mesh_triangles = 50'000'000;
inline constexpr size_t frame_triangles = 500'000'000;
inline constexpr size_t frame_parts = 1'000'000;
inline constexpr uint32_t image_side = 16384;

inline constexpr uint32_t frame_side = 32768;
inline constexpr uint64_t frame_pixels = uint64_t{16384} * 16384;
inline constexpr uint64_t view_pixels = uint64_t{8192} * 4320;
inline constexpr uint32_t samples = 256;

// Squares of coordinates must fit a float.
inline constexpr double magnitude = 1e12;

}  // namespace chiaro::limits
