// The way down to a view's client: replies, and at most one frame waiting behind the one in flight.
#pragma once

#include <deque>

#include "chiaro/v1/service.pb.h"
#include "server/service/core/frames.h"
#include "server/service/views/link_gauge.h"

namespace chiaro::service {

// Safe to call from any thread. What waits throws `Code::cancelled` once the call is stopped.
class ViewOutput {
 public:
  // `on_room` is called, with no lock held, when `has_room` may have become true.
  ViewOutput(Call& call, std::function<void()> on_room);

  // Encodes and writes until `close` has been called and all is sent.
  void run();
  void close();

  void post(pb::ViewResponse::Reply reply);
  // Holds up a client that sends requests but reads no replies.
  void wait_for_reader();

  // Whether a frame made now could leave soon. If not, it would be stale by then.
  bool has_room() const;
  void post(codec::Picture picture, pb::FrameInfo info);

  void acknowledge(uint64_t number);
  // The client will acknowledge no more.
  void stop_pacing();
  QuickFrameFormat quick_frame_format(uint64_t pixels) const;

 private:
  struct Frame {
    codec::Picture picture;
    pb::FrameInfo info;
  };

  void send(Frame frame);

  Call& call_;
  std::function<void()> on_room_;
  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<pb::ViewResponse::Reply> replies_;
  std::optional<Frame> frame_;
  bool closed_ = false;
  uint64_t frames_posted_ = 0;
  std::optional<uint64_t> frames_received_;
  double quick_render_seconds_ = 0;
  LinkGauge gauge_;
};

}  // namespace chiaro::service
