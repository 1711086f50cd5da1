#include "server/service/core/frames.h"

#include <cmath>

#include "chiaro/v1/service.pb.h"
#include "proto/base/text.h"
#include "server/codec/encode.h"
#include "server/service/support/metrics.h"

namespace chiaro::service {
namespace {

void check_size(uint32_t width, uint32_t height) {
  if (width == 0 || height == 0) reject("a frame cannot be {}x{} pixels", width, height);
  if (std::max(width, height) > limits::frame_side ||
      uint64_t{width} * height > limits::frame_pixels) {
    fail(Code::exhausted, "{}x{} is past the limit of {} pixels a side and {} in all", width,
         height, limits::frame_side, limits::frame_pixels);
  }
}

// An upper bound.
uint64_t channel_count(const pb::RenderSettings& settings, const pb::Scene& scene) {
  uint64_t channels = uint64_t{4} * (1 + settings.signal_passes_size());
  for (const std::string& pass : settings.passes()) {
    channels += lower_case(pass) == "normal" ? 3 : 1;
    if (lower_case(pass) != "layers") continue;
    for (const pb::Style& style : scene.styles()) channels += style.layers_size();
  }
  return channels;
}

bool holds_region_only(pb::Encoding encoding) {
  return encoding == pb::ENCODING_RAW || encoding == pb::ENCODING_LZ4 ||
         encoding == pb::ENCODING_ZLIB || encoding == pb::ENCODING_RUNS;
}

bool holds_passes(pb::Encoding encoding) {
  return encoding == pb::ENCODING_EXR || encoding == pb::ENCODING_CHANNELS;
}

codec::Bytes encode(codec::Picture picture, pb::FrameInfo& info) {
  switch (info.encoding()) {
    case pb::ENCODING_RUNS: return codec::compress_runs(picture.pixels);
    case pb::ENCODING_LZ4: return codec::compress_lz4(picture.pixels);
    case pb::ENCODING_ZLIB: return codec::compress_zlib(picture.pixels);
    case pb::ENCODING_PNG: return codec::encode_png(picture);
    case pb::ENCODING_PNG16: return codec::encode_png16(picture);
    case pb::ENCODING_JPEG: return codec::encode_jpeg_over_white(picture);
    case pb::ENCODING_EXR: return codec::encode_exr(picture);
    case pb::ENCODING_CHANNELS:
      for (const codec::Picture::Channel& channel : picture.channels)
        info.add_channels(channel.name);
      return codec::encode_planes(picture);
    case pb::ENCODING_JPEG_ALPHA: {
      codec::Preview preview = codec::encode_preview(picture);
      info.set_alpha_size(preview.alpha_size);
      return std::move(preview.bytes);
    }
    default: return std::move(picture.pixels);
  }
}

// What comes before the bytes of a length-delimited field in protobuf's wire format.
std::string field_header(int number, size_t length) {
  std::string header(1, static_cast<char>(number << 3 | 2));
  for (; length >= 128; length >>= 7) header += static_cast<char>(length | 128);
  return header + static_cast<char>(length);
}

}  // namespace

pb::RenderSettings normalised_settings(pb::RenderSettings settings) {
  if (settings.width() == 0 && settings.height() == 0) {
    settings.set_width(1920);
    settings.set_height(1080);
  }
  check_size(settings.width(), settings.height());
  if (settings.samples() == 0) settings.set_samples(8);
  if (settings.samples() > limits::samples) {
    fail(Code::exhausted, "{} samples are past the limit of {}", settings.samples(),
         limits::samples);
  }
  if (!std::isfinite(settings.time())) reject("the time is not a finite number");
  if (!pb::Encoding_IsValid(settings.encoding())) {
    reject("this version of Chiaro has no encoding {}", static_cast<int>(settings.encoding()));
  }
  if (settings.encoding() == pb::ENCODING_JPEG_ALPHA) {
    reject("JPEG_ALPHA is only for the quick frames that the daemon fits to a slow link");
  }
  if (!holds_passes(settings.encoding()) &&
      settings.passes_size() + settings.signal_passes_size() > 0) {
    reject("only an EXR file or the CHANNELS encoding can hold passes");
  }
  return settings;
}

codec::PixelFormat format_for(pb::Encoding encoding) {
  return holds_passes(encoding) || encoding == pb::ENCODING_PNG16 ? codec::PixelFormat::linear_float
                                                                  : codec::PixelFormat::srgb8;
}

uint64_t memory_for_frame(const pb::RenderSettings& settings, const pb::Scene& scene) {
  // Stands for the job's tiles, and so limits how many small jobs run at once.
  constexpr uint64_t overhead = 64 * limits::mebibyte;
  const uint64_t pixels = uint64_t{settings.width()} * settings.height();
  if (format_for(settings.encoding()) == codec::PixelFormat::srgb8)
    return overhead + 3 * (4 * pixels);
  const uint64_t channels = channel_count(settings, scene);
  if (channels > frame_bytes_limit / (sizeof(float) * pixels)) {
    fail(Code::exhausted, "{} channels of {}x{} pixels are past the limit of {} MiB for a frame",
         channels, settings.width(), settings.height(), frame_bytes_limit / limits::mebibyte);
  }
  return overhead + 2 * (sizeof(float) * channels * pixels);
}

pb::FrameInfo describe_frame(const pb::RenderSettings& settings, uint64_t revision,
                             const std::vector<std::string>& warnings, double render_seconds) {
  pb::FrameInfo info;
  info.set_width(settings.width());
  info.set_height(settings.height());
  info.set_samples(settings.samples());
  info.set_time(settings.time());
  info.set_encoding(settings.encoding());
  info.set_revision(revision);
  info.set_render_seconds(render_seconds);
  // The first chunk has to stay within what a client accepts by default.
  constexpr size_t most_warnings = 100;
  for (size_t i = 0; i < std::min(warnings.size(), most_warnings); ++i) {
    info.add_warnings(one_line(warnings[i], 1200));
  }
  if (warnings.size() > most_warnings) {
    info.add_warnings(fmt::format("and {} more warnings", warnings.size() - most_warnings));
  }
  return info;
}

EncodedFrame encode_frame(codec::Picture picture, pb::FrameInfo info) {
  Region region{0, 0, picture.width, picture.height};
  if (holds_region_only(info.encoding())) {
    region = picture.region.empty() ? Region() : picture.region;
  }
  info.mutable_region()->set_x(region.x);
  info.mutable_region()->set_y(region.y);
  info.mutable_region()->set_width(region.width);
  info.mutable_region()->set_height(region.height);
  info.set_fill(picture.fill.data(), picture.fill.size());
  const auto start = std::chrono::steady_clock::now();
  auto data = std::make_shared<const codec::Bytes>(encode(std::move(picture), info));
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  const std::string& name = pb::Encoding_Name(info.encoding());
  metrics::record_encoding(lower_case(name.substr(name.find('_') + 1)), time.count());
  info.set_data_size(data->size());
  return {std::move(info), std::move(data)};
}

// Each chunk is serialised by hand up to its data, which then needs no copy.
void send_frame(Call& call, const EncodedFrame& frame, Envelope envelope,
                const std::function<bool()>& is_in_the_way) {
  std::span<const uint8_t> rest = *frame.data;
  pb::FrameChunk first;
  *first.mutable_info() = frame.info;
  std::string head = first.SerializeAsString();
  do {
    const auto data = rest.first(std::min(rest.size(), limits::chunk_bytes));
    rest = rest.subspan(data.size());
    head += field_header(pb::FrameChunk::kDataFieldNumber, data.size());
    if (envelope == Envelope::view_response) {
      head.insert(0, field_header(pb::ViewResponse::kFrameFieldNumber, head.size() + data.size()));
    }
    call.write({std::exchange(head, {}), data, frame.data}, is_in_the_way);
  } while (!rest.empty());
}

}  // namespace chiaro::service
