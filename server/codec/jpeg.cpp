#include "proto/base/error.h"
#include "proto/image/turbo_jpeg.h"
#include "server/codec/encode.h"

namespace chiaro::codec {
namespace {

Bytes all_pixels(const Picture& picture) {
  const size_t row_bytes = size_t{4} * picture.width;
  Bytes pixels(row_bytes * picture.height);
  for (int y = 0; y < picture.height; ++y) copy_row(picture, y, &pixels[row_bytes * y]);
  return pixels;
}

Bytes write_jpeg(const Picture& picture, const Bytes& pixels, int quality, int subsampling) {
  const JpegHandle jpeg = own_jpeg_handle(tjInitCompress());
  unsigned char* data = nullptr;
  unsigned long size = 0;
  const int result = tjCompress2(jpeg.get(), pixels.data(), picture.width, 0, picture.height,
                                 TJPF_RGBX, &data, &size, subsampling, quality, TJFLAG_ACCURATEDCT);
  const std::unique_ptr<unsigned char, decltype(&tjFree)> owner(data, tjFree);
  if (result != 0) fail(Code::internal, "cannot write JPEG: {}", tjGetErrorStr2(jpeg.get()));
  return {data, data + size};
}

}  // namespace

Bytes encode_jpeg_over_white(const Picture& picture) {
  Bytes pixels = all_pixels(picture);
  // In sRGB, which is how viewers and browsers show the PNG file on a white page.
  for (size_t i = 0; i < pixels.size(); i += 4) {
    const int alpha = pixels[i + 3];
    for (size_t c = i; c < i + 3; ++c) pixels[c] = 255 - ((255 - pixels[c]) * alpha + 127) / 255;
  }
  // Subsampled colour would bleed across the hard edges that stylized pictures are made of.
  return write_jpeg(picture, pixels, 95, TJSAMP_444);
}

Preview encode_preview(const Picture& picture) {
  const Bytes pixels = all_pixels(picture);
  Bytes alpha(pixels.size() / 4);
  for (size_t i = 0; i < alpha.size(); ++i) alpha[i] = pixels[4 * i + 3];
  alpha = compress_zlib(alpha);
  Preview preview{write_jpeg(picture, pixels, 85, TJSAMP_420), alpha.size()};
  preview.bytes.insert(preview.bytes.end(), alpha.begin(), alpha.end());
  return preview;
}

}  // namespace chiaro::codec
