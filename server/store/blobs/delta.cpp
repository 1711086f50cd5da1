// The file is text of fixed width, and then a zstd frame that has the base as its prefix:
//
//   magic (8)  checksum (71)  base (71)  part (71)  version (10)  frame
#include "server/store/blobs/delta.h"

#include <zstd.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <memory>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro::store {
namespace {

// No image file or protobuf message starts with a zero byte.
constexpr std::string_view delta_magic{"\0delta1\n", 8};
constexpr size_t field_bytes = digest_prefix.size() + 64;
constexpr size_t checked_from = delta_magic.size() + field_bytes;
static_assert(checked_from + 2 * field_bytes + 10 == delta_header_bytes);

// It covers the digest too, so that one blob's file cannot pass for another's.
std::string delta_checksum(const std::string& digest, std::string_view rest) {
  return digest_of(digest + digest_of(rest));
}

size_t zstd_result(size_t result) {
  if (ZSTD_isError(result) != 0) fail(Code::internal, "zstd failed: {}", ZSTD_getErrorName(result));
  return result;
}

}  // namespace

std::string make_delta(const DeltaHeader& header, const std::string& digest, std::string_view bytes,
                       std::string_view base_bytes) {
  const std::unique_ptr<ZSTD_CCtx, size_t (*)(ZSTD_CCtx*)> context(ZSTD_createCCtx(),
                                                                   ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  // Matches have to reach back across the whole base.
  const int window = static_cast<int>(std::bit_width(bytes.size() + base_bytes.size()));
  zstd_result(ZSTD_CCtx_setParameter(context.get(), ZSTD_c_windowLog, std::clamp(window, 10, 30)));
  zstd_result(ZSTD_CCtx_setParameter(context.get(), ZSTD_c_enableLongDistanceMatching, 1));
  zstd_result(ZSTD_CCtx_refPrefix(context.get(), base_bytes.data(), base_bytes.size()));
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  frame.resize(zstd_result(
      ZSTD_compress2(context.get(), frame.data(), frame.size(), bytes.data(), bytes.size())));
  const std::string rest =
      fmt::format("{}{:{}}{:010}", header.base, header.part, field_bytes, header.version) + frame;
  return std::string(delta_magic) + delta_checksum(digest, rest) + rest;
}

std::optional<DeltaHeader> delta_header_of(std::string_view start) {
  if (start.size() < delta_header_bytes || !start.starts_with(delta_magic)) return std::nullopt;
  DeltaHeader header{std::string(start.substr(checked_from, field_bytes)),
                     std::string(start.substr(checked_from + field_bytes, field_bytes))};
  if (!is_digest(header.base)) return std::nullopt;
  if (!is_digest(header.part)) header.part.clear();
  std::from_chars(start.data() + checked_from + 2 * field_bytes, start.data() + delta_header_bytes,
                  header.version);
  return header;
}

bool is_intact_delta(std::string_view file, const std::string& digest) {
  return delta_header_of(file) && file.substr(delta_magic.size(), field_bytes) ==
                                      delta_checksum(digest, file.substr(checked_from));
}

std::string apply_delta(std::string_view file, std::string_view base_bytes) {
  const std::string_view frame = file.substr(delta_header_bytes);
  const auto size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  if (size > limits::blob_bytes) fail(Code::internal, "a stored delta states no valid size");
  const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  zstd_result(ZSTD_DCtx_refPrefix(context.get(), base_bytes.data(), base_bytes.size()));
  std::string bytes(size, '\0');
  zstd_result(
      ZSTD_decompressDCtx(context.get(), bytes.data(), bytes.size(), frame.data(), frame.size()));
  return bytes;
}

}  // namespace chiaro::store
