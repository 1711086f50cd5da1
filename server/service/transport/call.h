// One gRPC call as its handler sees it, on a thread of the call's own.
#pragma once

#include <google/protobuf/message.h>

#include <chrono>
#include <functional>
#include <memory>
#include <span>
#include <stop_token>
#include <string>

#include "proto/base/error.h"
#include "server/service/access/caller.h"
#include "server/service/support/log.h"

namespace chiaro::service {

inline constexpr uint64_t calls_at_once = 1024;
// So that a client that leaks its streams leaves room for the others.
inline constexpr uint64_t calls_per_client = 512;

// A serialised message whose last bytes are sent from where they lie.
struct Outgoing {
  std::string head;
  std::span<const uint8_t> tail;
  std::shared_ptr<const void> tail_owner;
};

// One thread may read while another writes. Both throw `Code::cancelled` once the call is stopped.
class Call {
 public:
  using Message = google::protobuf::MessageLite;
  enum class Wait { within_stall_limit, for_ever };

  virtual ~Call() = default;

  // False once the client has no more to send.
  virtual bool read(Message& message, Wait wait = Wait::within_stall_limit) = 0;
  // Returns once the message has left. A stalled client gets only a few seconds while
  // `is_in_the_way` says so.
  virtual void write(Outgoing message, const std::function<bool()>& is_in_the_way = {}) = 0;
  // The only or last message, which goes out with the status.
  virtual void respond(const Message& message) = 0;
  // From any thread: stops the call, which then ends with this status in place of CANCELLED.
  virtual void end_with(const Error& reason) = 0;

  // The first message.
  template <typename Request>
  Request request() {
    Request message;
    if (!read(message)) reject("the call has no request");
    screen(message);
    return message;
  }

  Caller caller;
  // Sees the first message before the handler does, and may refuse it.
  std::function<void(const google::protobuf::Message&)> screen = [](const auto&) {};
  // In force on the call's own thread. Any that it starts needs a `LogScope` of them.
  LogFields log_fields;
  // Stopped when the client cancels or goes away, at shutdown, or by the handler itself.
  std::stop_source stop;
};

struct Method {
  bool writes = false;
  std::function<void(Call&)> handle;
};

}  // namespace chiaro::service
