// Turns pictures into the bytes that frames carry. Safe to call from any thread.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/codec/picture.h"

namespace chiaro::codec {

using Bytes = std::vector<uint8_t>;

// One LZ4 block, and one zlib stream. Both favour speed.
Bytes compress_lz4(std::span<const uint8_t> bytes);
Bytes compress_zlib(std::span<const uint8_t> bytes);

// Four-byte pixels as the colours of their runs, then the lengths.
Bytes compress_runs(std::span<const uint8_t> pixels);

// Writes the `4 * width` bytes of one whole row of an `srgb8` picture.
void copy_row(const Picture& picture, int y, uint8_t* row);

// These take `srgb8` pictures.
Bytes encode_png(const Picture& picture);
Bytes encode_jpeg_over_white(const Picture& picture);

// Lossy and small, for slow links.
struct Preview {
  // A JPEG file of the straight colours, then the alpha channel as a zlib stream.
  Bytes bytes;
  size_t alpha_size = 0;
};
Preview encode_preview(const Picture& picture);

// These take `linear_float` pictures.
Bytes encode_png16(const Picture& picture);
Bytes encode_exr(const Picture& picture);
// Each channel in turn, as little-endian float32.
Bytes encode_planes(const Picture& picture);

}  // namespace chiaro::codec
