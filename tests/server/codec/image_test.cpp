#include "proto/image/image.h"

#include <gmock/gmock.h>
#include <libdeflate.h>

#include <random>

#include "proto/base/error.h"
#include "server/codec/encode.h"

namespace chiaro::codec {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Picture ramp() {
  Picture picture{.width = 23, .height = 17, .region = {0, 0, 23, 17}};
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) {
      for (const int level : {10 * x, 14 * y, 90, 255}) picture.pixels.push_back(level);
    }
  }
  return picture;
}

std::string as_string(const Bytes& bytes) { return {bytes.begin(), bytes.end()}; }

std::vector<std::string> both_files() {
  return {as_string(encode_png(ramp())), as_string(encode_jpeg_over_white(ramp()))};
}

std::string png_claiming(uint32_t width, uint32_t height) {
  std::string file = as_string(encode_png(ramp()));
  const auto put = [&](size_t at, uint32_t number) {
    for (size_t i = 0; i < 4; ++i) file[at + i] = static_cast<char>(number >> (24 - 8 * i));
  };
  put(16, width);
  put(20, height);
  put(29, libdeflate_crc32(0, &file[12], 17));
  return file;
}

TEST(DecodeImage, ReadsPngExactly) {
  const Image image = decode_image(as_string(encode_png(ramp())));
  EXPECT_EQ(image.width, 23);
  EXPECT_EQ(image.height, 17);
  EXPECT_EQ(image.pixels, ramp().pixels);
}

TEST(DecodeImage, ReadsJpegClosely) {
  const Picture picture = ramp();
  const Image image = decode_image(as_string(encode_jpeg_over_white(picture)));
  ASSERT_EQ(image.pixels.size(), picture.pixels.size());
  for (size_t i = 0; i < image.pixels.size(); ++i)
    EXPECT_NEAR(image.pixels[i], picture.pixels[i], 4);
}

TEST(DecodeImage, ReadsJpegWithStrayBytesBetweenSegments) {
  const std::string clean = both_files()[1];
  std::string file = clean;
  file.insert(file.find("\xff\xdb"), "stray");
  EXPECT_EQ(decode_image(file).pixels, decode_image(clean).pixels);
  EXPECT_THROW(decode_image(file.substr(0, file.size() - 40)), Error);
}

TEST(DecodeImage, RefusesEveryTruncation) {
  for (const std::string& file : both_files()) {
    for (size_t size = 0; size < file.size(); ++size) {
      EXPECT_THROW(decode_image(file.substr(0, size)), Error) << size << " of " << file.size();
    }
  }
}

TEST(DecodeImage, GivesAWholeImageOrAnErrorWhenBytesAreChanged) {
  std::mt19937 random(1);
  for (const std::string& clean : both_files()) {
    int refused = 0;
    for (int round = 0; round < 500; ++round) {
      std::string file = clean;
      file[random() % file.size()] = static_cast<char>(random());
      try {
        const Image image = decode_image(file);
        EXPECT_EQ(image.pixels.size(), size_t{4} * image.width * image.height);
      } catch (const Error&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, 50);
  }
}

TEST(DecodeImage, RefusesAbsurdSizesFromTheHeader) {
  EXPECT_THAT([] { decode_image(png_claiming(16385, 1)); },
              ThrowsMessage<Error>(HasSubstr("16385x1, past the limit")));
  EXPECT_THAT([] { decode_image(png_claiming(16384, 16384)); },
              ThrowsMessage<Error>(HasSubstr("too short")));
  std::string jpeg = both_files()[1];
  jpeg.replace(jpeg.find("\xff\xc0") + 5, 4, "\x7f\xff\x7f\xff");
  EXPECT_THAT([&] { decode_image(jpeg); }, ThrowsMessage<Error>(HasSubstr("past the limit")));
}

}  // namespace
}  // namespace chiaro::codec
