#include "client/lib/reconnector.h"

#include <algorithm>

#include "client/lib/connection.h"

namespace chiaro {
namespace {

constexpr std::chrono::milliseconds first_delay{50};
constexpr std::chrono::milliseconds longest_delay{1000};

bool is_final(Code code) {
  return code == Code::not_found || code == Code::invalid || code == Code::precondition ||
         code == Code::denied || code == Code::unauthenticated;
}

}  // namespace

Reconnector::Reconnector(std::function<void(Reconnector&)> attempt, LinkHandler on_link)
    : on_link_(std::move(on_link)),
      thread_([this, attempt = std::move(attempt)] { run(attempt); }) {}

Reconnector::~Reconnector() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
    if (const auto stream = stream_.lock()) stream->cancel();
  }
  stopped_.notify_all();
  thread_.join();
}

void Reconnector::open(const std::shared_ptr<Stream>& stream) {
  {
    const std::scoped_lock lock(mutex_);
    if (stopping_) fail(Code::cancelled, "closed");
    stream_ = stream;
  }
  stream->open();
}

void Reconnector::connected() {
  delay_ = {};
  announce(Link::connected, {});
}

void Reconnector::announce(Link link, const std::optional<Error>& cause) {
  if (std::exchange(link_, link) != link && on_link_) on_link_(link, cause);
}

void Reconnector::run(const std::function<void(Reconnector&)>& attempt) {
  for (;;) {
    Error cause(Code::unavailable, "the server ended the stream");
    try {
      attempt(*this);
    } catch (const Error& error) {
      cause = error;
    }
    if (const std::scoped_lock lock(mutex_); stopping_) return;
    if (is_final(cause.code())) return announce(Link::closed, cause);
    announce(Link::reconnecting, cause);
    delay_ = std::clamp(delay_ * 2, first_delay, longest_delay);
    std::unique_lock lock(mutex_);
    if (stopped_.wait_for(lock, delay_, [&] { return stopping_; })) return;
  }
}

}  // namespace chiaro
