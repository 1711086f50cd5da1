#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "proto/base/error.h"

namespace chiaro {

class Stream;

// `closed` is final: the scene is gone, or the daemon refuses us.
enum class Link { connected, reconnecting, closed };
using LinkHandler = std::function<void(Link link, const std::optional<Error>& cause)>;

// Keeps a stream going on a thread of its own.
class Reconnector {
 public:
  // `attempt` makes a stream, hands it to `open`, and reads it to its end. It runs again unless it
  // throws an error that time cannot cure.
  Reconnector(std::function<void(Reconnector&)> attempt, LinkHandler on_link);
  Reconnector(const Reconnector&) = delete;
  Reconnector& operator=(const Reconnector&) = delete;
  // Cancels the stream, so it does not wait for the network.
  ~Reconnector();

  void open(const std::shared_ptr<Stream>& stream);
  // For an attempt to call when the daemon has answered.
  void connected();

 private:
  void run(const std::function<void(Reconnector&)>& attempt);
  void announce(Link link, const std::optional<Error>& cause);

  LinkHandler on_link_;
  std::optional<Link> link_;
  std::chrono::milliseconds delay_{0};

  std::mutex mutex_;
  std::condition_variable stopped_;
  bool stopping_ = false;
  std::weak_ptr<Stream> stream_;
  std::thread thread_;
};

}  // namespace chiaro
