#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/frame.pb.h"

namespace chiaro {

namespace pb = v1;

// As it travels. For the encodings that are image files, `data` is the file.
struct Frame {
  pb::FrameInfo info;
  std::string data;
};

class FrameAssembler {
 public:
  // Returns the frame that this chunk completes, if it does.
  std::optional<Frame> add(const pb::FrameChunk& chunk);

 private:
  std::optional<Frame> frame_;
};

// The whole picture as 8-bit sRGB with straight alpha, top row first. Reads every encoding but the
// image files, and throws if the frame is damaged.
std::vector<uint8_t> decode_frame(const Frame& frame);

}  // namespace chiaro
