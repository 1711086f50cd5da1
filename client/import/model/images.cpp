#include "client/import/model/images.h"

#include <stb_image.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/image/image.h"

namespace chiaro::importer {
namespace {

uint32_t big_endian(std::string_view bytes, size_t at, size_t size) {
  uint32_t number = 0;
  for (const char byte : bytes.substr(std::min(at, bytes.size()), size)) {
    number = number << 8 | static_cast<uint8_t>(byte);
  }
  return number;
}

void check_size(uint32_t width, uint32_t height, size_t file_bytes) {
  if (std::max(width, height) > limits::image_side) {
    reject("{}x{} is larger than the limit of {} a side", width, height, limits::image_side);
  }
  // The decoder would make up the pixels that are missing. Nothing packs tighter than a blank PNG
  // file with one bit a pixel.
  constexpr size_t most_pixels_a_byte = 8 * 1032;
  if (size_t{width} * height > file_bytes * most_pixels_a_byte) {
    reject("it is cut short: {} bytes cannot hold {}x{} pixels", file_bytes, width, height);
  }
}

// True only for a standard header. Variants such as Apple's are converted or refused here, since
// the daemon would refuse the whole model for them.
bool has_png_header(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 29 || !bytes.starts_with("\x89PNG\r\n\x1a\n\0\0\0\rIHDR"sv)) return false;
  const uint32_t depth = big_endian(bytes, 24, 1);
  const uint32_t colors = big_endian(bytes, 25, 1);
  const bool is_grey_or_palette = colors == 0 || colors == 3;
  return big_endian(bytes, 16, 4) > 0 && big_endian(bytes, 20, 4) > 0 &&
         (is_grey_or_palette || colors == 2 || colors == 4 || colors == 6) &&
         std::has_single_bit(depth) && depth >= (is_grey_or_palette ? 1 : 8) &&
         depth <= (colors == 3 ? 8 : 16) && big_endian(bytes, 26, 3) <= 1;
}

// Checksums find damage at a small part of the cost of decoding.
void check_png_chunks(std::string_view bytes) {
  for (size_t at = 8;;) {
    const size_t size = big_endian(bytes, at, 4);
    if (at + size + 12 > bytes.size()) reject("it is damaged");
    const std::string_view chunk = bytes.substr(at + 4, size + 4);
    // Decoders skip a damaged chunk whose name starts in lower case.
    const bool is_needed = (chunk[0] & 0x20) == 0;
    if (is_needed && crc32_z(0, reinterpret_cast<const Bytef*>(chunk.data()), chunk.size()) !=
                         big_endian(bytes, at + 8 + size, 4)) {
      reject("it is damaged");
    }
    if (chunk.starts_with("IEND")) return;
    at += size + 12;
  }
}

void check_jpeg(std::string_view bytes) {
  size_t at = 2;
  for (uint32_t marker = 0; at < bytes.size() && marker != 0xffda;) {
    marker = big_endian(bytes, at, 2);
    if (marker >= 0xffc0 && marker <= 0xffc2) {
      check_size(big_endian(bytes, at + 7, 2), big_endian(bytes, at + 5, 2), bytes.size());
    }
    at += marker == 0xffff ? 1 : 2 + big_endian(bytes, at + 2, 2);
  }
  if (bytes.find("\xff\xd9", at) == std::string_view::npos) reject("it is cut short");
}

// stb invents the pixels of a truncated file, so it reads through these callbacks, which detect a
// read past the end.
struct CheckedReader {
  std::string_view rest;
  // stb's read-ahead buffer. A short read into it is normal, and is no sign of truncation.
  const char* buffer = nullptr;
  bool is_cut = false;

  static int read(void* self, char* target, int size) {
    CheckedReader& file = *static_cast<CheckedReader*>(self);
    const auto count = static_cast<int>(file.rest.copy(target, size));
    file.rest.remove_prefix(count);
    std::fill(target + count, target + size, '\0');
    // stb detects the format from its whole first read, so that one is padded with zeros.
    if (file.buffer == nullptr) {
      file.buffer = target;
      return size;
    }
    file.is_cut = file.is_cut || (count < size && (count == 0 || target != file.buffer));
    return count;
  }

  static void skip(void* self, int size) {
    std::string_view& rest = static_cast<CheckedReader*>(self)->rest;
    rest.remove_prefix(std::min<size_t>(std::max(size, 0), rest.size()));
  }

  static int is_at_end(void* self) {
    return static_cast<CheckedReader*>(self)->rest.empty() ? 1 : 0;
  }
};

uint8_t channel_at(const Pixels& pixels, size_t index) { return pixels.rgba[index]; }

}  // namespace

bool is_png_or_jpeg(std::string_view bytes) {
  if (has_png_header(bytes)) {
    const size_t end = bytes.rfind("IEND");
    if (end == std::string_view::npos || end + 8 > bytes.size()) reject("it is cut short");
    check_size(big_endian(bytes, 16, 4), big_endian(bytes, 20, 4), bytes.size());
    check_png_chunks(bytes);
    return true;
  }
  if (!bytes.starts_with("\xff\xd8\xff")) return false;
  check_jpeg(bytes);
  // JPEG has no checksum, so only the daemon's decoder can tell whether the daemon will take it.
  decode_image(bytes);
  return true;
}

Pixels decode_pixels(std::string_view bytes) {
  if (bytes.starts_with("RIFF")) reject("WebP is not supported");
  if (bytes.starts_with("\xabKTX")) reject("KTX is not supported");
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const auto size = static_cast<int>(std::min(bytes.size(), limits::blob_bytes));
  int width = 0;
  int height = 0;
  std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> rgba(nullptr, stbi_image_free);
  if (stbi_info_from_memory(data, size, &width, &height, nullptr) != 0) {
    // A BMP file with its top row first states a negative height.
    check_size(width, std::abs(int64_t{height}), bytes.size());
    CheckedReader file{bytes};
    const stbi_io_callbacks calls{CheckedReader::read, CheckedReader::skip,
                                  CheckedReader::is_at_end};
    rgba.reset(stbi_load_from_callbacks(&calls, &file, &width, &height, nullptr, STBI_rgb_alpha));
    if (file.is_cut) reject("it is cut short");
  }
  if (!rgba || width <= 0 || height <= 0) {
    reject("it is damaged, or not PNG, JPEG, TGA, BMP, GIF, PSD or PNM");
  }
  Pixels pixels{static_cast<uint32_t>(width), static_cast<uint32_t>(height)};
  pixels.rgba.assign(reinterpret_cast<const char*>(rgba.get()), size_t{4} * width * height);
  return pixels;
}

Pixels with_alpha(const Pixels& color, const Pixels& mask) {
  size_t channel = 1;
  for (size_t i = 3; i < mask.rgba.size(); i += 4) {
    if (channel_at(mask, i) < 255) channel = 3;
  }
  Pixels result{std::max(color.width, mask.width), std::max(color.height, mask.height)};
  const auto offset_in = [&](const Pixels& source, size_t x, size_t y) {
    return (y * source.height / result.height * source.width + x * source.width / result.width) * 4;
  };
  for (size_t y = 0; y < result.height; ++y) {
    for (size_t x = 0; x < result.width; ++x) {
      result.rgba.append(color.rgba, offset_in(color, x, y), 3);
      result.rgba.push_back(mask.rgba[offset_in(mask, x, y) + channel]);
    }
  }
  return result;
}

bool drop_alpha(Pixels& pixels) {
  bool changed = false;
  for (size_t i = 3; i < pixels.rgba.size(); i += 4) {
    changed = std::exchange(pixels.rgba[i], '\xff') != '\xff' || changed;
  }
  return changed;
}

bool looks_like_normal_map(const Pixels& pixels) {
  int64_t blueness = 0;
  for (size_t i = 0; i < pixels.rgba.size(); i += 4) {
    blueness += 2 * channel_at(pixels, i + 2) - channel_at(pixels, i) - channel_at(pixels, i + 1);
  }
  // A flat normal map scores 255 a pixel, and a grey image 0.
  return blueness > int64_t{64} * pixels.width * pixels.height;
}

}  // namespace chiaro::importer
