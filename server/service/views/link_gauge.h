// Judges a view's link by how long frames take to be acknowledged.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>

namespace chiaro::service {

struct QuickFrameFormat {
  bool lossy = false;
  // Divides the width and the height.
  uint32_t reduction = 1;
};

class LinkGauge {
 public:
  using Clock = std::chrono::steady_clock;

  // As a frame starts to leave.
  void sent(uint64_t number, uint64_t bytes, uint64_t pixels, bool lossy, Clock::time_point now);
  void received(uint64_t number, Clock::time_point now);

  // The best form that the link carries as fast as frames are drawn, or at least 20 times a second.
  QuickFrameFormat format_for(uint64_t pixels, double render_seconds) const;

 private:
  struct Flight {
    uint64_t number = 0;
    uint64_t bytes = 0;
    Clock::time_point start;
    // Once it has arrived: from its start, and from the arrival before it.
    double seconds = 0;
    double gap = 0;
  };

  // The shortest trip of a frame much smaller than this, which is mostly distance and not size.
  std::optional<double> latency_below(uint64_t bytes) const;
  double bytes_per_second(const Flight& flight) const;

  std::deque<Flight> in_flight_;
  Clock::time_point last_arrival_;
  // By the number of bits in a frame's size.
  std::array<std::optional<double>, 65> quickest_;
  // The latest flights that say something about the speed. Two, so that one hiccup does not count.
  std::deque<Flight> probes_;
  double lossless_bytes_per_pixel_ = 0;
  std::optional<double> lossy_bytes_per_pixel_;
};

}  // namespace chiaro::service
