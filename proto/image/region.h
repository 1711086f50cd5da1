#pragma once

#include <algorithm>

namespace chiaro {

// A rectangle of an image, in pixels from the top left.
struct Region {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  bool empty() const { return width <= 0 || height <= 0; }
  bool operator==(const Region&) const = default;
};

inline Region intersection(const Region& a, const Region& b) {
  const int x = std::max(a.x, b.x);
  const int y = std::max(a.y, b.y);
  const Region both{x, y, std::min(a.x + a.width, b.x + b.width) - x,
                    std::min(a.y + a.height, b.y + b.height) - y};
  return both.empty() ? Region{} : both;
}

// The smallest region that holds both.
inline Region hull(const Region& a, const Region& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  const int x = std::min(a.x, b.x);
  const int y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y};
}

// With a margin of `by` pixels on each side. An empty region stays empty.
inline Region grown(const Region& region, int by) {
  if (region.empty()) return {};
  return {region.x - by, region.y - by, region.width + 2 * by, region.height + 2 * by};
}

}  // namespace chiaro
