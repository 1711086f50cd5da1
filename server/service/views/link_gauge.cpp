#include "server/service/views/link_gauge.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace chiaro::service {
namespace {

double seconds_of(LinkGauge::Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

}  // namespace

void LinkGauge::sent(uint64_t number, uint64_t bytes, uint64_t pixels, bool lossy,
                     Clock::time_point now) {
  const double per_pixel = static_cast<double>(bytes) / static_cast<double>(pixels);
  (lossy ? lossy_bytes_per_pixel_.emplace() : lossless_bytes_per_pixel_) = per_pixel;
  in_flight_.push_back({number, bytes, now});
  // A client need not acknowledge anything.
  if (in_flight_.size() > 4) in_flight_.pop_front();
}

void LinkGauge::received(uint64_t number, Clock::time_point now) {
  while (!in_flight_.empty() && in_flight_.front().number < number) in_flight_.pop_front();
  if (in_flight_.empty() || in_flight_.front().number != number) return;
  Flight flight = in_flight_.front();
  in_flight_.pop_front();
  flight.seconds = seconds_of(now - flight.start);
  flight.gap = seconds_of(now - std::max(last_arrival_, flight.start));
  last_arrival_ = now;
  std::optional<double>& quickest = quickest_.at(std::bit_width(flight.bytes));
  quickest = std::min(flight.seconds, quickest.value_or(flight.seconds));

  // On a distant link a small frame takes as long as a large one, and would make it look slow.
  const bool is_telling = probes_.empty() || latency_below(flight.bytes) ||
                          flight.bytes > probes_.back().bytes / 4 ||
                          flight.gap > 2 * probes_.back().seconds ||
                          bytes_per_second(flight) > bytes_per_second(probes_.back());
  if (!is_telling) return;
  probes_.push_back(flight);
  if (probes_.size() > 2) probes_.pop_front();
}

std::optional<double> LinkGauge::latency_below(uint64_t bytes) const {
  std::optional<double> latency;
  for (size_t bits = 0; std::cmp_less(bits + 2, std::bit_width(bytes)); ++bits) {
    if (const auto trip = quickest_.at(bits)) latency = std::min(*trip, latency.value_or(*trip));
  }
  return latency;
}

// Either time is at least what the bytes took.
double LinkGauge::bytes_per_second(const Flight& flight) const {
  const double beyond_latency = flight.seconds - latency_below(flight.bytes).value_or(0);
  return static_cast<double>(flight.bytes) / std::max(std::min(flight.gap, beyond_latency), 1e-4);
}

QuickFrameFormat LinkGauge::format_for(uint64_t pixels, double render_seconds) const {
  if (probes_.empty()) return {};
  const double speed =
      std::max(bytes_per_second(probes_.front()), bytes_per_second(probes_.back()));
  const double room = speed * std::max(0.05, render_seconds);
  const auto area = static_cast<double>(pixels);
  const double lossy_per_pixel = lossy_bytes_per_pixel_.value_or(lossless_bytes_per_pixel_ / 8);
  // Below this size there is nothing to gain, whatever the link.
  constexpr double small_bytes = 32768;
  if (area * lossless_bytes_per_pixel_ <= std::max(room, small_bytes)) return {};
  QuickFrameFormat form{.lossy = true};
  for (double bytes = area * lossy_per_pixel; bytes > room && form.reduction < 4; bytes /= 4) {
    form.reduction *= 2;
  }
  return form;
}

}  // namespace chiaro::service
