#include "server/shapes/clay.h"

namespace chiaro::shapes {
namespace {

// Distances are kept only this far from the surface, which bounds every blend.
constexpr float far = 0.14F;
// Beyond its blend, a form needs true distances for a few cells, and for later small blends.
constexpr float reach = 0.035F;

// Cubic, so that curvature has no jump where a fillet ends.
float smooth_min(float a, float b, float blend) {
  const float overlap = std::max(blend - std::abs(a - b), 0.0F) / blend;
  return std::min(a, b) - overlap * overlap * overlap * blend / 6;
}

float ellipsoid_distance(Vec offset, Vec radii) {
  const Vec scaled = offset / radii;
  const float level = length(scaled);
  if (level < 1e-4F) return -std::min({radii.x, radii.y, radii.z});
  return level * (level - 1) / length(scaled / radii);
}

Knot between(const Knot& a, const Knot& b, float share) {
  return {a.at + (b.at - a.at) * share, std::lerp(a.radius, b.radius, share)};
}

Vec flat(Vec point) { return {point.x, point.y, 0}; }

// A tube's cross-section.
struct Slice {
  Knot knot;
  Vec heading;
  float distance = 0;
  float radii = 0;
};

std::vector<Slice> slices_of(const Knots& path) {
  std::vector<Slice> slices(path.size());
  for (size_t i = 0; i < path.size(); ++i) {
    const size_t before = i == 0 ? 0 : i - 1;
    const size_t after = std::min(i + 1, path.size() - 1);
    const float step = length(path[i].at - path[before].at);
    slices[i] = {path[i], unit(flat(path[after].at - path[before].at)),
                 slices[before].distance + step, slices[before].radii + step / path[i].radius};
  }
  return slices;
}

// Finds the cross-sections whose planes hold the column, and the ends that it lies beyond.
void find_slices(const std::vector<Slice>& slices, Vec column, float margin,
                 std::vector<Slice>& found) {
  found.clear();
  const auto ahead_of = [&](const Slice& slice) {
    return dot(column - slice.knot.at, slice.heading);
  };
  const auto keep_if_near = [&](const Slice& slice) {
    if (length(flat(column - slice.knot.at)) < slice.knot.radius + margin) found.push_back(slice);
  };
  float before = ahead_of(slices.front());
  if (before <= 0) keep_if_near(slices.front());
  for (size_t i = 1; i < slices.size(); ++i) {
    const float after = ahead_of(slices[i]);
    if (before > 0 && after <= 0) {
      const float share = before / (before - after);
      const Slice& a = slices[i - 1];
      const Slice& b = slices[i];
      keep_if_near({between(a.knot, b.knot, share), a.heading + (b.heading - a.heading) * share,
                    std::lerp(a.distance, b.distance, share), std::lerp(a.radii, b.radii, share)});
    }
    before = after;
  }
  if (before > 0) keep_if_near(slices.back());
}

float tube_distance(const Tube& tube, const Slice& slice, Vec point) {
  const Vec offset = point - slice.knot.at;
  const float radius = slice.knot.radius;
  const Vec radii{radius, radius, radius * tube.depth};
  const float distance = ellipsoid_distance(offset, radii);
  if (!tube.relief || std::abs(distance) > 2 * reach) return distance;
  const float side = cross(slice.heading, offset).z / (radius * length(offset / radii) + 1e-6F);
  return distance - tube.relief({slice.distance, slice.radii, side, radius});
}

}  // namespace

Knots spline(const Knots& knots, int steps) {
  const int last = static_cast<int>(knots.size()) - 1;
  const auto knot = [&](int i) {
    if (i < 0) return between(knots[0], knots[1], -1);
    return i > last ? between(knots[last - 1], knots[last], 2) : knots[i];
  };
  Knots curve;
  for (int i = 0; i < last; ++i) {
    for (int step = 0; step < steps; ++step) {
      // A cubic B-spline by de Boor's rule.
      const float t = static_cast<float>(step) / static_cast<float>(steps);
      const Knot a = between(knot(i - 1), knot(i), (t + 2) / 3);
      const Knot b = between(knot(i), knot(i + 1), (t + 1) / 3);
      const Knot c = between(knot(i + 1), knot(i + 2), t / 3);
      curve.push_back(between(between(a, b, (t + 1) / 2), between(b, c, t / 2), t));
    }
  }
  curve.push_back(knots.back());
  return curve;
}

Clay::Clay(Vec low, Vec high, Vec cell) : low_(low), cell_(cell) {
  const Vec cells = (high - low) / cell;
  size_ = {static_cast<int>(cells.x), static_cast<int>(cells.y), static_cast<int>(cells.z)};
  distances_.assign(index({size_[0], 0, 0}), far);
}

// Stays off the outermost points, so that the surface is closed and gradients have neighbours.
Clay::Cell Clay::cell_near(Vec point) const {
  const Vec cells = (point - low_) / cell_;
  const auto inside = [&](float value, int axis) {
    return std::clamp(static_cast<int>(std::lround(value)), 2, size_[axis] - 3);
  };
  return {inside(cells.x, 0), inside(cells.y, 1), inside(cells.z, 2)};
}

std::array<Clay::Cell, 2> Clay::box_around(const Knots& knots, float margin) const {
  Cell low = size_;
  Cell high{};
  for (const Knot& knot : knots) {
    const Vec extent = Vec{1, 1, 1} * (knot.radius + margin);
    const Cell from = cell_near(knot.at - extent);
    const Cell to = cell_near(knot.at + extent);
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], from[axis]);
      high[axis] = std::max(high[axis], to[axis]);
    }
  }
  return {low, high};
}

template <typename Visit>
void Clay::for_each_near(const Knots& knots, float margin, const Visit& visit) {
  const auto [low, high] = box_around(knots, margin);
  for (int x = low[0]; x <= high[0]; ++x) {
    for (int y = low[1]; y <= high[1]; ++y) {
      for (int z = low[2]; z <= high[2]; ++z) {
        visit(position({x, y, z}), distances_[index({x, y, z})]);
      }
    }
  }
}

void Clay::add_ball(Vec centre, Vec radii, float blend) {
  const Knot bounds{centre, std::max({radii.x, radii.y, radii.z})};
  for_each_near({bounds}, blend + reach, [&](Vec point, float& distance) {
    distance = smooth_min(distance, ellipsoid_distance(point - centre, radii), blend);
  });
}

void Clay::cut_ball(Vec centre, float radius, float blend) {
  for_each_near({{centre, radius}}, blend + reach, [&](Vec point, float& distance) {
    distance = -smooth_min(-distance, length(point - centre) - radius, blend);
  });
}

void Clay::add_cone(Knot from, Knot to, float depth, float blend) {
  const Vec axis = to.at - from.at;
  const float span = length(axis);
  const float taper = (to.radius - from.radius) / span;
  const float lean = taper / std::sqrt(1 - taper * taper);
  for_each_near({from, to}, blend + reach, [&](Vec point, float& distance) {
    const Vec offset = (point - from.at) / Vec{1, 1, depth};
    const float along = (dot(offset, axis) + lean * length(cross(offset, axis))) / (span * span);
    const Knot knot = between(from, to, std::clamp(along, 0.0F, 1.0F));
    const Vec radii = Vec{1, 1, depth} * knot.radius;
    distance = smooth_min(distance, ellipsoid_distance(point - knot.at, radii), blend);
  });
}

void Clay::add_tube(const Tube& tube) {
  const std::vector<Slice> slices = slices_of(tube.path);
  const float margin = tube.blend + reach;
  const auto [low, high] = box_around(tube.path, margin);
  std::vector<Slice> found;
  for (int x = low[0]; x <= high[0]; ++x) {
    for (int y = low[1]; y <= high[1]; ++y) {
      find_slices(slices, position({x, y, 0}), margin, found);
      if (found.empty()) continue;
      for (int z = low[2]; z <= high[2]; ++z) {
        const Vec point = position({x, y, z});
        float nearest = 2 * far;
        for (const Slice& slice : found) {
          if (std::abs(point.z - slice.knot.at.z) > slice.knot.radius * tube.depth + margin)
            continue;
          nearest = std::min(nearest, tube_distance(tube, slice, point));
        }
        float& distance = distances_[index({x, y, z})];
        distance = smooth_min(distance, nearest, tube.blend);
      }
    }
  }
}

void Clay::emboss(const Knots& path, float height) {
  const std::vector<Slice> slices = slices_of(path);
  const auto [low, high] = box_around(path, 0);
  std::vector<Slice> found;
  for (int x = low[0]; x <= high[0]; ++x) {
    for (int y = low[1]; y <= high[1]; ++y) {
      const Vec column = position({x, y, 0});
      find_slices(slices, column, 0, found);
      float bump = 0;
      for (const Slice& slice : found) {
        const float across = length(flat(column - slice.knot.at)) / slice.knot.radius;
        bump = std::max(bump, std::pow(1 - across * across, 3.0F));
      }
      if (bump == 0) continue;
      for (int z = 0; z < size_[2]; ++z) distances_[index({x, y, z})] -= height * bump;
    }
  }
}

Vec Clay::front_at(float x, float y) const {
  for (Cell cell = cell_near({x, y, 1e3F}); cell[2] > 0; --cell[2]) {
    const float inner = distances_[index(cell)];
    if (inner >= 0) continue;
    const float outer = distances_[index(cell) + 1];
    return {x, y, position(cell).z + cell_.z * inner / (inner - outer)};
  }
  return {x, y, 0};
}

}  // namespace chiaro::shapes
