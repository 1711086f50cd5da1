// libspng and libpng deflate through zlib, which takes several times as long as libdeflate.
#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "proto/base/srgb.h"
#include "server/codec/encode.h"

namespace chiaro::codec {
namespace {

void append_number(Bytes& bytes, uint32_t number) {
  for (const int shift : {24, 16, 8, 0}) bytes.push_back(number >> shift);
}

void append_chunk(Bytes& file, std::string_view type, std::span<const uint8_t> data) {
  append_number(file, data.size());
  const size_t start = file.size();
  for (const char letter : type) file.push_back(letter);
  file.insert(file.end(), data.begin(), data.end());
  append_number(file, libdeflate_crc32(0, &file[start], file.size() - start));
}

// Each row as its difference from the one above: cheap, and good on flat and smooth areas alike.
template <typename ReadRow>
Bytes filtered_rows(int height, size_t row_bytes, ReadRow&& read_row) {
  constexpr uint8_t filter_up = 2;
  Bytes rows((row_bytes + 1) * height);
  Bytes above(row_bytes);
  Bytes row(row_bytes);
  for (int y = 0; y < height; ++y) {
    read_row(y, row.data());
    uint8_t* out = &rows[(row_bytes + 1) * y];
    *out = filter_up;
    std::transform(row.begin(), row.end(), above.begin(), out + 1, std::minus<uint8_t>());
    row.swap(above);
  }
  return rows;
}

template <typename ReadRow>
Bytes write_png(const Picture& picture, uint8_t bit_depth, ReadRow&& read_row) {
  constexpr uint8_t color_type_rgba = 6;
  constexpr std::array<uint8_t, 1> perceptual_intent = {0};
  constexpr size_t largest_chunk = size_t{1} << 23;
  const size_t row_bytes = size_t{4} * picture.width * bit_depth / 8;
  const Bytes data = compress_zlib(filtered_rows(picture.height, row_bytes, read_row));

  Bytes header;
  append_number(header, picture.width);
  append_number(header, picture.height);
  for (const int byte : std::array{+bit_depth, +color_type_rgba, 0, 0, 0}) header.push_back(byte);

  Bytes file = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
  file.reserve(data.size() + 12 * (data.size() / largest_chunk) + 128);
  append_chunk(file, "IHDR", header);
  append_chunk(file, "sRGB", perceptual_intent);
  for (size_t start = 0; start < data.size(); start += largest_chunk) {
    append_chunk(file, "IDAT", {&data[start], std::min(largest_chunk, data.size() - start)});
  }
  append_chunk(file, "IEND", {});
  return file;
}

// NaN gives 0.
float saturated(float value) { return value > 0 ? std::min(value, 1.0F) : 0; }

}  // namespace

Bytes encode_png(const Picture& picture) {
  return write_png(picture, 8, [&](int y, uint8_t* row) { copy_row(picture, y, row); });
}

Bytes encode_png16(const Picture& picture) {
  return write_png(picture, 16, [&](int y, uint8_t* row) {
    const auto put = [&](float value) {
      const auto level = static_cast<uint16_t>(std::lrint(value * 65535));
      *row++ = level >> 8;
      *row++ = level & 255;
    };
    const size_t width = picture.width;
    for (size_t i = y * width; i < (y + 1) * width; ++i) {
      const float alpha = saturated(picture.channels[3].values[i]);
      for (size_t c = 0; c < 3; ++c) {
        put(alpha > 0 ? linear_to_srgb<float>(saturated(picture.channels[c].values[i] / alpha))
                      : 0);
      }
      put(alpha);
    }
  });
}

}  // namespace chiaro::codec
