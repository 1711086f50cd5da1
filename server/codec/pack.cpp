#include <libdeflate.h>
#include <lz4.h>

#include <bit>
#include <cstring>
#include <memory>

#include "proto/base/error.h"
#include "server/codec/encode.h"

namespace chiaro::codec {
namespace {

// `compress` writes to a buffer of `bound` bytes and returns how many it used, or 0. The buffer is
// left untouched beforehand, so that its unused pages are never mapped.
template <typename Compress>
Bytes compress_within(size_t bound, Compress&& compress) {
  const auto buffer = std::make_unique_for_overwrite<uint8_t[]>(bound);
  const size_t size = compress(buffer.get());
  if (size == 0) fail(Code::internal, "cannot compress the frame");
  return {buffer.get(), buffer.get() + size};
}

void fill_pixels(uint8_t* pixels, size_t count, std::array<uint8_t, 4> fill) {
  for (size_t i = 0; i < count; ++i) std::memcpy(pixels + 4 * i, fill.data(), 4);
}

}  // namespace

Bytes compress_runs(std::span<const uint8_t> pixels) {
  Bytes colors;
  Bytes lengths;
  for (size_t start = 0, end = 0; start < pixels.size(); start = end) {
    const size_t limit = std::min(pixels.size(), start + size_t{4} * UINT8_MAX);
    // A run goes on for as long as pixels equal those before them, which is quick to see in eights.
    const auto extend = [&]<size_t step>() {
      while (end + step <= limit && std::memcmp(&pixels[end - 4], &pixels[end], step) == 0)
        end += step;
    };
    end = start + 4;
    extend.operator()<32>();
    extend.operator()<4>();
    colors.insert(colors.end(), &pixels[start], &pixels[start] + 4);
    lengths.push_back(static_cast<uint8_t>((end - start) / 4));
  }
  colors.insert(colors.end(), lengths.begin(), lengths.end());
  return colors;
}

Bytes compress_lz4(std::span<const uint8_t> bytes) {
  if (bytes.size() > LZ4_MAX_INPUT_SIZE) fail(Code::exhausted, "the frame is too large for LZ4");
  const int size = static_cast<int>(bytes.size());
  const int bound = LZ4_compressBound(size);
  return compress_within(bound, [&](uint8_t* buffer) {
    return LZ4_compress_default(reinterpret_cast<const char*>(bytes.data()),
                                reinterpret_cast<char*>(buffer), size, bound);
  });
}

Bytes compress_zlib(std::span<const uint8_t> bytes) {
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  const size_t bound = libdeflate_zlib_compress_bound(compressor.get(), bytes.size());
  return compress_within(bound, [&](uint8_t* buffer) {
    return libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(), buffer, bound);
  });
}

void copy_row(const Picture& picture, int y, uint8_t* row) {
  const Region& region = picture.region;
  if (region.empty() || y < region.y || y >= region.y + region.height) {
    return fill_pixels(row, picture.width, picture.fill);
  }
  const size_t left = region.x;
  const size_t width = region.width;
  fill_pixels(row, left, picture.fill);
  std::memcpy(row + 4 * left, &picture.pixels[4 * width * (y - region.y)], 4 * width);
  fill_pixels(row + 4 * (left + width), picture.width - left - width, picture.fill);
}

Bytes encode_planes(const Picture& picture) {
  static_assert(std::endian::native == std::endian::little);
  Bytes bytes;
  bytes.reserve(sizeof(float) * picture.width * picture.height * picture.channels.size());
  for (const Picture::Channel& channel : picture.channels) {
    const auto* first = reinterpret_cast<const uint8_t*>(channel.values.data());
    bytes.insert(bytes.end(), first, first + sizeof(float) * channel.values.size());
  }
  return bytes;
}

}  // namespace chiaro::codec
