#include <IexBaseExc.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfOutputFile.h>
#include <ImfStringAttribute.h>

#include <algorithm>
#include <cstring>

#include "proto/base/error.h"
#include "server/codec/encode.h"

namespace chiaro::codec {
namespace {

class MemoryStream : public Imf::OStream {
 public:
  explicit MemoryStream(Bytes& bytes) : Imf::OStream("frame"), bytes_(bytes) {}

  void write(const char* data, int size) override {
    bytes_.resize(std::max(bytes_.size(), position_ + size));
    std::memcpy(bytes_.data() + position_, data, size);
    position_ += size;
  }
  uint64_t tellp() override { return position_; }
  void seekp(uint64_t position) override { position_ = position; }

 private:
  Bytes& bytes_;
  size_t position_ = 0;
};

Imf::Header header_of(const Picture& picture) {
  Imf::Header header(picture.width, picture.height);
  header.compression() = Imf::ZIP_COMPRESSION;
  for (const Picture::Channel& channel : picture.channels) {
    header.channels().insert(channel.name,
                             Imf::Channel(channel.needs_full_float ? Imf::FLOAT : Imf::HALF));
  }
  for (const auto& [name, text] : picture.attributes) {
    header.insert(name, Imf::StringAttribute(text));
  }
  return header;
}

// Row by row, so that the half floats never take a second picture's worth of memory.
void write_rows(const Picture& picture, Imf::OutputFile& file) {
  const size_t width = picture.width;
  std::vector<half> halves(width * picture.channels.size());
  Imf::FrameBuffer buffer;
  for (size_t c = 0; c < picture.channels.size(); ++c) {
    const Picture::Channel& channel = picture.channels[c];
    buffer.insert(
        channel.name,
        channel.needs_full_float
            ? Imf::Slice::Make(Imf::FLOAT, channel.values.data(), file.header().dataWindow())
            : Imf::Slice(Imf::HALF, reinterpret_cast<char*>(&halves[c * width]), sizeof(half), 0));
  }
  file.setFrameBuffer(buffer);
  for (int y = 0; y < picture.height; ++y) {
    for (size_t c = 0; c < picture.channels.size(); ++c) {
      if (picture.channels[c].needs_full_float) continue;
      const float* values = &picture.channels[c].values[y * width];
      // An infinity would spread through a compositor's filters.
      constexpr float largest = HALF_MAX;
      for (size_t x = 0; x < width; ++x) {
        halves[c * width + x] = std::clamp(values[x], -largest, largest);
      }
    }
    file.writePixels(1);
  }
}

}  // namespace

Bytes encode_exr(const Picture& picture) {
  Bytes bytes;
  try {
    MemoryStream stream(bytes);
    Imf::OutputFile file(stream, header_of(picture));
    write_rows(picture, file);
  } catch (const Iex::BaseExc& error) {
    reject("cannot write EXR: {}", error.what());
  }
  return bytes;
}

}  // namespace chiaro::codec
