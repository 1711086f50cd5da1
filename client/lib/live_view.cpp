#include "client/lib/live_view.h"

#include <thread>

namespace chiaro {

LiveView::LiveView(Connection& connection, const std::string& scene,
                   const pb::RenderSettings& settings, Handlers handlers)
    : connection_(connection),
      handlers_(std::move(handlers)),
      log_(scene, settings),
      reconnector_([this](Reconnector& link) { converse(link); }, handlers_.on_link) {}

uint64_t LiveView::send(pb::ViewRequest request) {
  const std::scoped_lock lock(mutex_);
  has_work_.notify_all();
  return log_.add(std::move(request));
}

void LiveView::converse(Reconnector& link) {
  {
    const std::scoped_lock lock(mutex_);
    log_.rewind();
    frame_to_acknowledge_.reset();
  }
  const std::shared_ptr<ViewStream> stream = connection_.view();
  link.open(stream);
  std::jthread writer([&](const std::stop_token& stop) { write_requests(*stream, stop); });
  try {
    FrameAssembler assembler;
    for (pb::ViewResponse response; stream->read(response);) {
      link.connected();
      if (response.has_reply()) take_reply(response.reply());
      if (!response.has_frame()) continue;
      if (const auto frame = assembler.add(response.frame())) take_frame(*frame);
    }
  } catch (...) {
    // The writer may be waiting on the network.
    stream->cancel();
    throw;
  }
  writer = {};
  stream->finish();
}

void LiveView::write_requests(ViewStream& stream, const std::stop_token& stop) {
  for (;;) {
    pb::ViewRequest request;
    {
      std::unique_lock lock(mutex_);
      has_work_.wait(lock, stop, [&] { return log_.has_unsent() || frame_to_acknowledge_; });
      if (stop.stop_requested()) return;
      if (log_.has_unsent()) request = log_.take_unsent();
      if (const auto number = std::exchange(frame_to_acknowledge_, std::nullopt)) {
        request.set_received_frame(*number);
      }
    }
    if (!stream.write(request)) return;
  }
}

void LiveView::take_frame(const Frame& frame) {
  {
    const std::scoped_lock lock(mutex_);
    log_.note_frame(frame.info);
    frame_to_acknowledge_ = frame.info.number();
  }
  has_work_.notify_all();
  if (handlers_.on_frame) handlers_.on_frame(frame.info, decode_frame(frame));
}

void LiveView::take_reply(const pb::ViewResponse::Reply& reply) {
  std::unique_lock lock(mutex_);
  const bool can_go_on = log_.note_reply(reply);
  lock.unlock();
  has_work_.notify_all();
  if (handlers_.on_reply) handlers_.on_reply(reply);
  if (can_go_on) return;
  if (reply.code() == static_cast<int>(Code::exhausted))
    throw Error(Code::exhausted, reply.error());
  fail(Code::conflict, "an override no longer fits the scene: {}", reply.error());
}

}  // namespace chiaro
