#include "server/service/views/view_output.h"

#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

constexpr uint64_t frames_ahead = 2;
constexpr size_t replies_waiting = 4096;

}  // namespace

ViewOutput::ViewOutput(Call& call, std::function<void()> on_room)
    : call_(call), on_room_(std::move(on_room)) {}

void ViewOutput::run() {
  while (true) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait(lock, call_.stop.get_token(),
                       [&] { return !replies_.empty() || frame_ || closed_; })) {
      fail_as_cancelled();
    }
    // Taken together, so that a frame follows the replies to what it shows, and no flood of later
    // ones keeps it waiting.
    const auto replies = std::exchange(replies_, {});
    std::optional<Frame> frame = std::exchange(frame_, std::nullopt);
    if (replies.empty() && !frame) return;
    changed_.notify_all();
    lock.unlock();
    on_room_();
    for (const auto& reply : replies) {
      pb::ViewResponse response;
      *response.mutable_reply() = reply;
      call_.write({response.SerializeAsString()});
    }
    if (frame) send(std::move(*frame));
  }
}

void ViewOutput::send(Frame frame) {
  const EncodedFrame encoded = encode_frame(std::move(frame.picture), std::move(frame.info));
  const pb::FrameInfo& info = encoded.info;
  {
    const std::lock_guard lock(mutex_);
    gauge_.sent(info.number(), info.data_size(), uint64_t{info.width()} * info.height(),
                info.encoding() == pb::ENCODING_JPEG_ALPHA, LinkGauge::Clock::now());
  }
  send_frame(call_, encoded, Envelope::view_response);
}

void ViewOutput::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

void ViewOutput::post(pb::ViewResponse::Reply reply) {
  const std::lock_guard lock(mutex_);
  replies_.push_back(std::move(reply));
  changed_.notify_all();
}

void ViewOutput::wait_for_reader() {
  std::unique_lock lock(mutex_);
  if (!changed_.wait(lock, call_.stop.get_token(),
                     [&] { return replies_.size() < replies_waiting; })) {
    fail_as_cancelled();
  }
}

bool ViewOutput::has_room() const {
  const std::lock_guard lock(mutex_);
  return !frame_ && replies_.size() < 2 * replies_waiting &&
         frames_posted_ - frames_received_.value_or(frames_posted_) < frames_ahead;
}

void ViewOutput::post(codec::Picture picture, pb::FrameInfo info) {
  const std::lock_guard lock(mutex_);
  info.set_number(++frames_posted_);
  if (info.samples() == 1) quick_render_seconds_ = info.render_seconds();
  frame_ = Frame{std::move(picture), std::move(info)};
  changed_.notify_all();
}

void ViewOutput::acknowledge(uint64_t number) {
  {
    const std::lock_guard lock(mutex_);
    frames_received_ = std::clamp(number, frames_received_.value_or(0), frames_posted_);
    gauge_.received(number, LinkGauge::Clock::now());
  }
  on_room_();
}

void ViewOutput::stop_pacing() {
  {
    const std::lock_guard lock(mutex_);
    frames_received_.reset();
  }
  on_room_();
}

QuickFrameFormat ViewOutput::quick_frame_format(uint64_t pixels) const {
  const std::lock_guard lock(mutex_);
  return gauge_.format_for(pixels, quick_render_seconds_);
}

}  // namespace chiaro::service
