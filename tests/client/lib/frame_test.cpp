#include "client/lib/frame.h"

#include <gtest/gtest.h>
#include <libdeflate.h>
#include <lz4.h>
#include <turbojpeg.h>

#include "proto/base/error.h"

namespace chiaro {
namespace {

std::string zlib_of(const std::string& bytes) {
  std::string out(256, '\0');
  libdeflate_compressor* compressor = libdeflate_alloc_compressor(1);
  out.resize(
      libdeflate_zlib_compress(compressor, bytes.data(), bytes.size(), out.data(), out.size()));
  libdeflate_free_compressor(compressor);
  return out;
}

std::string jpeg_of(const std::string& pixels) {
  tjhandle encoder = tjInitCompress();
  unsigned char* jpeg = nullptr;
  unsigned long size = 0;
  tjCompress2(encoder, reinterpret_cast<const unsigned char*>(pixels.data()), 2, 0, 1, TJPF_RGBA,
              &jpeg, &size, TJSAMP_444, 100, 0);
  std::string out(jpeg, jpeg + size);
  tjFree(jpeg);
  tjDestroy(encoder);
  return out;
}

// 3 x 2 pixels, of which the last two are grey with different alphas.
Frame sample(pb::Encoding encoding) {
  const std::string pixels = "@@@a@@@b";
  Frame frame{.data = pixels};
  frame.info.set_width(3);
  frame.info.set_height(2);
  frame.info.set_encoding(encoding);
  frame.info.set_fill("fill");
  pb::Rectangle& region = *frame.info.mutable_region();
  region.set_x(1);
  region.set_y(1);
  region.set_width(2);
  region.set_height(1);
  if (encoding == pb::ENCODING_ZLIB) frame.data = zlib_of(pixels);
  if (encoding == pb::ENCODING_RUNS) frame.data = std::string(pixels) + "\1\1";
  if (encoding == pb::ENCODING_LZ4) {
    frame.data.resize(64);
    frame.data.resize(LZ4_compress_default(pixels.data(), frame.data.data(), 8, 64));
  }
  if (encoding == pb::ENCODING_JPEG_ALPHA) {
    frame.data = jpeg_of(pixels) + zlib_of("ab");
    frame.info.set_alpha_size(zlib_of("ab").size());
  }
  return frame;
}

std::string decoded(const Frame& frame) {
  const std::vector<uint8_t> pixels = decode_frame(frame);
  return {pixels.begin(), pixels.end()};
}

using FrameTest = testing::TestWithParam<pb::Encoding>;

TEST_P(FrameTest, PutsTheRegionOverTheFill) {
  Frame frame = sample(GetParam());
  EXPECT_EQ(decoded(frame), "fillfillfillfill@@@a@@@b");
  frame.info.clear_region();
  EXPECT_EQ(decoded(frame), "fillfillfillfillfillfill");
}

TEST_P(FrameTest, RefusesEveryTruncationAndARegionOutside) {
  Frame frame = sample(GetParam());
  frame.info.mutable_region()->set_x(UINT32_MAX);
  EXPECT_THROW(decode_frame(frame), Error);
  for (frame = sample(GetParam()); !frame.data.empty();) {
    frame.data.pop_back();
    EXPECT_THROW(decode_frame(frame), Error) << frame.data.size();
  }
}

INSTANTIATE_TEST_SUITE_P(Encodings, FrameTest,
                         testing::Values(pb::ENCODING_RAW, pb::ENCODING_RUNS, pb::ENCODING_LZ4,
                                         pb::ENCODING_ZLIB, pb::ENCODING_JPEG_ALPHA));

}  // namespace
}  // namespace chiaro
