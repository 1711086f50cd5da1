// Digital clay: a grid of signed distances, negative inside, that forms are blended into.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "server/shapes/surface.h"

namespace chiaro::shapes {

// A point on a path, with the radius of the form there.
struct Knot {
  Vec at;
  float radius = 0;
};

using Knots = std::vector<Knot>;

// A smooth curve from the first knot to the last, drawn toward the others, with `steps` points for
// each.
Knots spline(const Knots& knots, int steps);

// A place on a tube's skin.
struct SkinPoint {
  // From the tube's start, in scene units and in local radii.
  float distance;
  float radii;
  // 1 on the left of the way that the tube runs, seen from the front, and -1 on its right.
  float side;
  float radius;
};

struct Tube {
  Knots path;
  // Thickness in z, as a share of the radius.
  float depth = 1;
  float blend = 0.02F;
  // How far the skin stands out.
  std::function<float(const SkinPoint&)> relief;
};

class Clay {
 public:
  Clay(Vec low, Vec high, Vec cell);

  // `blend` is the width of the fillet with what is there already.
  void add_ball(Vec centre, Vec radii, float blend);
  void cut_ball(Vec centre, float radius, float blend);
  void add_cone(Knot from, Knot to, float depth, float blend);
  // The path must run across the picture, never straight along z.
  void add_tube(const Tube& tube);
  // Raises everything in front of and behind the path, or sinks it if `height` is negative.
  void emboss(const Knots& path, float height);

  // The nearest point of the surface as seen from +z; on the plane z = 0 where there is none.
  Vec front_at(float x, float y) const;

  Surface surface() const;

 private:
  using Cell = std::array<int, 3>;

  size_t index(Cell cell) const {
    return (static_cast<size_t>(cell[0]) * size_[1] + cell[1]) * size_[2] + cell[2];
  }
  Vec position(Cell cell) const {
    return low_ + Vec{static_cast<float>(cell[0]), static_cast<float>(cell[1]),
                      static_cast<float>(cell[2])} *
                      cell_;
  }
  Cell cell_near(Vec point) const;
  Vec gradient(Cell cell) const;
  void add_vertex(Cell cell, Surface& surface) const;

  // Calls `visit(position, distance)` for the grid's points within `margin` of the knots' box.
  template <typename Visit>
  void for_each_near(const Knots& knots, float margin, const Visit& visit);
  std::array<Cell, 2> box_around(const Knots& knots, float margin) const;

  Vec low_;
  Vec cell_;
  Cell size_;
  std::vector<float> distances_;
};

}  // namespace chiaro::shapes
