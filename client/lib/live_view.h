#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "client/lib/connection.h"
#include "client/lib/reconnector.h"
#include "client/lib/view_log.h"

namespace chiaro {

// A view of a stored scene that outlasts its connection. On a new one it restores its settings and
// overrides, and sends again each edit that had no reply; request ids keep those from applying
// twice. No method waits for the network, and any thread may call them.
class LiveView {
 public:
  // They run on the view's own thread. They may call the view, and must not destroy it.
  struct Handlers {
    // `pixels` is as `decode_frame` gives it.
    std::function<void(const pb::FrameInfo& info, std::vector<uint8_t> pixels)> on_frame;
    std::function<void(const pb::ViewResponse::Reply& reply)> on_reply;
    LinkHandler on_link;
  };

  // The connection must outlive it. Edits that have had no reply when it is destroyed may be lost.
  LiveView(Connection& connection, const std::string& scene, const pb::RenderSettings& settings,
           Handlers handlers);

  // Returns the sequence number that replies and frames repeat. The view fills in `scene`,
  // `sequence`, `received_frame` and an edit's request id.
  uint64_t send(pb::ViewRequest request);

 private:
  void converse(Reconnector& link);
  void write_requests(ViewStream& stream, const std::stop_token& stop);
  void take_frame(const Frame& frame);
  void take_reply(const pb::ViewResponse::Reply& reply);

  Connection& connection_;
  Handlers handlers_;

  std::mutex mutex_;
  std::condition_variable_any has_work_;
  ViewLog log_;
  std::optional<uint64_t> frame_to_acknowledge_;

  // Last, so that its thread ends first.
  Reconnector reconnector_;
};

}  // namespace chiaro
