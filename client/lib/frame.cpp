#include "client/lib/frame.h"

#include <libdeflate.h>
#include <lz4.h>
#include <turbojpeg.h>

#include <cstring>
#include <memory>
#include <span>

#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro {
namespace {

constexpr size_t pixel_bytes = 4;

void require(bool condition) {
  if (!condition) fail(Code::internal, "the server sent a damaged frame");
}

void inflate(std::string_view data, std::span<uint8_t> out) {
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> zlib(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  require(zlib != nullptr &&
          libdeflate_zlib_decompress(zlib.get(), data.data(), data.size(), out.data(), out.size(),
                                     nullptr) == LIBDEFLATE_SUCCESS);
}

void expand_runs(std::string_view data, std::span<uint8_t> out) {
  require(data.size() % 5 == 0);
  const size_t runs = data.size() / 5;
  for (size_t run = 0; run < runs; ++run) {
    const size_t bytes = size_t{4} * static_cast<uint8_t>(data[4 * runs + run]);
    require(bytes <= out.size());
    for (size_t i = 0; i < bytes; i += 4) std::memcpy(&out[i], &data[4 * run], 4);
    out = out.subspan(bytes);
  }
  require(out.empty());
}

void decode_jpeg_alpha(const Frame& frame, std::span<uint8_t> out) {
  require(frame.info.alpha_size() < frame.data.size());
  const size_t jpeg_size = frame.data.size() - frame.info.alpha_size();
  const auto* jpeg = reinterpret_cast<const unsigned char*>(frame.data.data());
  const std::unique_ptr<void, decltype(&tjDestroy)> decoder(tjInitDecompress(), tjDestroy);
  int width = 0;
  int height = 0;
  int sampling = 0;
  int space = 0;
  require(tjDecompressHeader3(decoder.get(), jpeg, jpeg_size, &width, &height, &sampling, &space) ==
          0);
  require(std::cmp_equal(width, frame.info.region().width()) &&
          std::cmp_equal(height, frame.info.region().height()));
  require(tjDecompress2(decoder.get(), jpeg, jpeg_size, out.data(), width, 0, height, TJPF_RGBA,
                        0) == 0);
  if (frame.info.alpha_size() == 0) return;
  std::vector<uint8_t> alpha(out.size() / pixel_bytes);
  inflate(std::string_view(frame.data).substr(jpeg_size), alpha);
  for (size_t i = 0; i < alpha.size(); ++i) out[i * pixel_bytes + 3] = alpha[i];
}

void decode_region(const Frame& frame, std::span<uint8_t> out) {
  const std::string& data = frame.data;
  switch (frame.info.encoding()) {
    case pb::ENCODING_RAW:
      require(data.size() == out.size());
      std::memcpy(out.data(), data.data(), data.size());
      break;
    case pb::ENCODING_LZ4:
      require(data.size() <= LZ4_MAX_INPUT_SIZE &&
              LZ4_decompress_safe(data.data(), reinterpret_cast<char*>(out.data()),
                                  static_cast<int>(data.size()),
                                  static_cast<int>(out.size())) == std::ssize(out));
      break;
    case pb::ENCODING_RUNS: expand_runs(data, out); break;
    case pb::ENCODING_ZLIB: inflate(data, out); break;
    case pb::ENCODING_JPEG_ALPHA: decode_jpeg_alpha(frame, out); break;
    default:
      reject("this frame is an image file; ask for RAW, RUNS, LZ4 or ZLIB to get its pixels");
  }
}

}  // namespace

std::optional<Frame> FrameAssembler::add(const pb::FrameChunk& chunk) {
  if (chunk.has_info()) {
    frame_ = Frame{.info = chunk.info()};
    frame_->data.reserve(std::min<uint64_t>(chunk.info().data_size(), limits::message_bytes));
  }
  require(frame_.has_value());
  frame_->data += chunk.data();
  require(frame_->data.size() <= frame_->info.data_size());
  if (frame_->data.size() < frame_->info.data_size()) return {};
  return std::exchange(frame_, std::nullopt);
}

std::vector<uint8_t> decode_frame(const Frame& frame) {
  const size_t width = frame.info.width();
  const size_t height = frame.info.height();
  const pb::Rectangle& region = frame.info.region();
  require(width * height <= limits::frame_pixels && size_t{region.x()} + region.width() <= width &&
          size_t{region.y()} + region.height() <= height);
  const size_t row_bytes = region.width() * pixel_bytes;
  std::vector<uint8_t> part(row_bytes * region.height());
  if (!part.empty()) decode_region(frame, part);
  if (part.size() == width * height * pixel_bytes) return part;

  const std::string& fill = frame.info.fill();
  require(fill.size() == pixel_bytes);
  std::vector<uint8_t> pixels(width * height * pixel_bytes);
  if (fill != std::string(pixel_bytes, '\0')) {
    for (size_t i = 0; i < pixels.size(); i += pixel_bytes) {
      std::memcpy(&pixels[i], fill.data(), pixel_bytes);
    }
  }
  for (size_t y = 0; y < region.height() && row_bytes != 0; ++y) {
    std::memcpy(&pixels[((region.y() + y) * width + region.x()) * pixel_bytes],
                &part[y * row_bytes], row_bytes);
  }
  return pixels;
}

}  // namespace chiaro
