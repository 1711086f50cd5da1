// From a request's settings to a picture, and from there to chunks on the wire.
#pragma once

#include "chiaro/v1/frame.pb.h"
#include "chiaro/v1/scene.pb.h"
#include "proto/base/limits.h"
#include "proto/schema/fields.h"
#include "server/service/scheduling/scheduler.h"
#include "server/service/transport/call.h"

namespace chiaro::service {

// Of a picture with all its passes, before it is encoded.
inline constexpr uint64_t frame_bytes_limit = 8192 * limits::mebibyte;

// Fills in the defaults and checks the limits.
pb::RenderSettings normalised_settings(pb::RenderSettings settings);

codec::PixelFormat format_for(pb::Encoding encoding);

// About the most that making and encoding the frame takes. Throws past `frame_bytes_limit`.
uint64_t memory_for_frame(const pb::RenderSettings& settings, const pb::Scene& scene);

// All that is known of a frame before it is encoded.
pb::FrameInfo describe_frame(const pb::RenderSettings& settings, uint64_t revision,
                             const std::vector<std::string>& warnings, double render_seconds);

struct EncodedFrame {
  pb::FrameInfo info;
  std::shared_ptr<const std::vector<uint8_t>> data;
};

// In `info`'s encoding.
EncodedFrame encode_frame(codec::Picture picture, pb::FrameInfo info);

// Whether chunks travel bare or each inside a `ViewResponse`.
enum class Envelope { none, view_response };

void send_frame(Call& call, const EncodedFrame& frame, Envelope envelope,
                const std::function<bool()>& is_in_the_way = {});

}  // namespace chiaro::service
