#include "server/codec/encode.h"

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfStringAttribute.h>
#include <gmock/gmock.h>
#include <lz4.h>
#include <spng.h>

#include <cmath>

#include "proto/base/file.h"
#include "proto/image/image.h"

namespace chiaro::codec {
namespace {

using testing::ElementsAre;

std::string text_of(const Bytes& bytes) { return {bytes.begin(), bytes.end()}; }

TEST(Encode, PngPutsTheFillAroundTheRegion) {
  Picture picture{.width = 3,
                  .height = 2,
                  .region = {1, 1, 1, 1},
                  .pixels = {1, 2, 3, 4},
                  .fill = {9, 8, 7, 6}};
  EXPECT_EQ(decode_image(text_of(encode_png(picture))).pixels,
            Bytes({9, 8, 7, 6, 9, 8, 7, 6, 9, 8, 7, 6, 9, 8, 7, 6, 1, 2, 3, 4, 9, 8, 7, 6}));
  picture = {.width = 1, .height = 1, .fill = {5, 6, 7, 8}};
  EXPECT_THAT(decode_image(text_of(encode_png(picture))).pixels, ElementsAre(5, 6, 7, 8));
}

TEST(Encode, JpegShowsWhiteThroughTransparency) {
  const Picture picture{.width = 8, .height = 8, .fill = {0, 0, 0, 102}};
  EXPECT_NEAR(decode_image(text_of(encode_jpeg_over_white(picture))).pixels[0], 153, 1);
}

TEST(Encode, Lz4BlocksUnpackEvenWhenEmpty) {
  for (const Bytes& bytes : {Bytes(), Bytes(5000, 7)}) {
    const std::string block = text_of(compress_lz4(bytes));
    std::string unpacked(bytes.size(), '\0');
    EXPECT_EQ(LZ4_decompress_safe(block.data(), unpacked.data(), block.size(), unpacked.size()),
              bytes.size());
    EXPECT_EQ(unpacked, text_of(bytes));
  }
}

TEST(Encode, Png16IsStraightSrgb) {
  const Picture picture{
      .width = 2,
      .height = 1,
      .channels = {{"R", {0.25, NAN}}, {"G", {0, 1}}, {"B", {7, 1}}, {"A", {0.5, 0}}}};
  const Bytes file = encode_png16(picture);
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> png(spng_ctx_new(0), spng_ctx_free);
  std::array<uint16_t, 8> levels{};
  ASSERT_EQ(spng_set_png_buffer(png.get(), file.data(), file.size()), 0);
  ASSERT_EQ(spng_decode_image(png.get(), levels.data(), sizeof levels, SPNG_FMT_RGBA16, 0), 0);
  // Linear 0.5 is 0.735357 in sRGB.
  EXPECT_THAT(levels, ElementsAre(48192, 0, 65535, 32768, 0, 0, 0, 0));
}

TEST(Encode, ExrKeepsChannelsAndAttributes) {
  Picture picture{.width = 2, .height = 40, .attributes = {{"chiaro/objects", "ball"}}};
  picture.channels = {{"R"}, {"Z", {}, true}};
  for (int i = 0; i < 80; ++i) {
    picture.channels[0].values.push_back(i < 79 ? 0.25F * static_cast<float>(i) : 1e9F);
    picture.channels[1].values.push_back(1234.5678F + static_cast<float>(i));
  }
  const TemporaryFolder folder;
  const auto path = folder.path() / "frame.exr";
  write_file(path, text_of(encode_exr(picture)));

  Imf::InputFile file(path.c_str());
  const Imf::Header& header = file.header();
  EXPECT_EQ(header.channels()["R"].type, Imf::HALF);
  EXPECT_EQ(header.typedAttribute<Imf::StringAttribute>("chiaro/objects").value(), "ball");
  std::vector<float> red(80);
  std::vector<float> depth(80);
  Imf::FrameBuffer buffer;
  buffer.insert("R", Imf::Slice::Make(Imf::FLOAT, red.data(), header.dataWindow()));
  buffer.insert("Z", Imf::Slice::Make(Imf::FLOAT, depth.data(), header.dataWindow()));
  file.setFrameBuffer(buffer);
  file.readPixels(0, 39);
  picture.channels[0].values.back() = 65504;
  EXPECT_EQ(red, picture.channels[0].values);
  EXPECT_EQ(depth, picture.channels[1].values);
}

}  // namespace
}  // namespace chiaro::codec
