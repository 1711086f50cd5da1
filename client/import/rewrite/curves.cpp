#include "client/import/rewrite/curves.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>

namespace chiaro::importer {
namespace {

double bezier(double a, double b, double c, double d, double t) {
  const double s = 1 - t;
  return s * s * (s * a + 3 * t * b) + t * t * (3 * s * c + t * d);
}

class Linearizer {
 public:
  explicit Linearizer(const Curve& curve) : curve_(curve), width_(curve.width()) {
    for (size_t part = 0; part < width_; ++part) {
      double low = curve.values[part];
      double high = low;
      for (size_t i = part; i < curve.values.size(); i += width_) {
        low = std::min(low, curve.values[i]);
        high = std::max(high, curve.values[i]);
      }
      // The lower bound is a float's precision. It matters when all keys are equal and only the
      // handles bend the curve.
      tolerances_.push_back(std::max(5e-4 * (high - low), 1e-6 * std::max(std::abs(high), 1.0)));
    }
  }

  Curve run() {
    for (size_t key = 0; key + 1 < curve_.times.size(); ++key) {
      const double start = curve_.times[key];
      const double end = curve_.times[key + 1];
      // A step becomes a short ramp beside the key, so that a frame at the key's time never falls
      // on the ramp.
      const double ramp = std::min(2.5e-4, (end - start) / 4);
      const Interpolation interpolation = curve_.interpolations[key];
      add_key(start, key);
      if (interpolation == Interpolation::bezier) {
        add_between(key, start, end, 0);
      } else if (interpolation != Interpolation::linear) {
        const double middle =
            interpolation == Interpolation::step ? end - 1.5 * ramp : start + 1.5 * ramp;
        add_key(middle - ramp / 2, key);
        add_key(middle + ramp / 2, key + 1);
      }
    }
    add_key(curve_.times.back(), curve_.times.size() - 1);
    return std::move(result_);
  }

 private:
  void add_key(double time, size_t key) {
    result_.times.push_back(time);
    for (size_t i = 0; i < width_; ++i) result_.values.push_back(curve_.values[key * width_ + i]);
  }

  double value_at(size_t key, size_t part, double time) const {
    const size_t from = key * width_ + part;
    const size_t to = from + width_;
    const double start = curve_.times[key];
    const double end = curve_.times[key + 1];
    const glm::dvec2 out = curve_.handles_after[from];
    const glm::dvec2 in = curve_.handles_before[to];
    // Clamping the handles' times to the interval makes time monotonic in t, so bisection finds t.
    const double first = std::clamp(out.x, start, end);
    const double second = std::clamp(in.x, start, end);
    double t = 0.5;
    for (int bit = 2; bit < 32; ++bit) {
      t += std::ldexp(bezier(start, first, second, end, t) < time ? 1.0 : -1.0, -bit);
    }
    return bezier(curve_.values[from], out.y, in.y, curve_.values[to], t);
  }

  bool is_straight(size_t key, double start, double end) const {
    for (size_t part = 0; part < width_; ++part) {
      const double first = value_at(key, part, start);
      const double last = value_at(key, part, end);
      for (const double share : {0.25, 0.5, 0.75}) {
        const double actual = value_at(key, part, glm::mix(start, end, share));
        if (std::abs(actual - glm::mix(first, last, share)) > tolerances_[part]) return false;
      }
    }
    return true;
  }

  void add_between(size_t key, double start, double end, int depth) {
    constexpr int deepest = 7;
    constexpr double shortest = 1e-3;
    if (depth == deepest || end - start < shortest || is_straight(key, start, end)) return;
    const double middle = (start + end) / 2;
    add_between(key, start, middle, depth + 1);
    result_.times.push_back(middle);
    for (size_t part = 0; part < width_; ++part) {
      result_.values.push_back(value_at(key, part, middle));
    }
    add_between(key, middle, end, depth + 1);
  }

  const Curve& curve_;
  size_t width_;
  std::vector<double> tolerances_;
  Curve result_;
};

}  // namespace

bool Curve::is_valid() const {
  if (times.empty() || values.empty() || values.size() % times.size() != 0) return false;
  const bool has_handles =
      handles_before.size() == values.size() && handles_after.size() == values.size();
  return interpolations.size() == times.size() &&
         std::ranges::all_of(times, [](double time) { return std::abs(time) < 1e8; }) &&
         std::adjacent_find(times.begin(), times.end(), std::greater_equal()) == times.end() &&
         (has_handles || std::ranges::count(interpolations, Interpolation::bezier) == 0);
}

Curve linearized(const Curve& curve) { return Linearizer(curve).run(); }

}  // namespace chiaro::importer
