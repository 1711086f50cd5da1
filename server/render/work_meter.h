#pragma once

#include <chrono>

namespace chiaro::render {

// Tells when a step has given the device enough to do, so that other jobs get their turn and a GPU
// is never busy for long enough to be reset. It decides only when pixels are drawn, never which.
//
// Work is in rough nanoseconds of a software renderer on two cores.
class WorkMeter {
 public:
  static constexpr double per_draw = 10'000;
  static constexpr double per_triangle = 200;
  static constexpr double per_filled_pixel = 10;
  static constexpr double per_shaded_pixel = 80;

  explicit WorkMeter(bool is_software) : allowance_(is_software ? 5e7 : 2.5e9) {}

  double allowance() const { return allowance_; }
  void add(double work) { spent_ += work; }
  // Compiling and uploading are not foreseen, so the clock has a say too.
  bool is_spent() const {
    return spent_ >= allowance_ || (spent_ > 0 && Clock::now() - start_ > longest_step);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds longest_step{50};

  double allowance_;
  double spent_ = 0;
  Clock::time_point start_ = Clock::now();
};

}  // namespace chiaro::render
