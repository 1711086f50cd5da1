#include "server/shapes/solids.h"

#include <functional>
#include <numbers>

namespace chiaro::shapes {
namespace {

struct Point {
  Vec position;
  Vec normal;
};

struct Turn {
  float sin;
  float cos;
};

// Exact at quarter turns, so that seams and poles weld by position.
Turn turn(double turns) {
  const auto snapped = [](double value) {
    return std::abs(value) < 1e-12 ? 0.0F : static_cast<float>(value);
  };
  const double angle = 2 * std::numbers::pi * turns;
  return {snapped(std::sin(angle)), snapped(std::cos(angle))};
}

// At `radius` from the y axis. The seam, where u is 0 and 1, is at the back.
Vec around_y(double u, float radius, float y) {
  const Turn longitude = turn(u - 0.5);
  // Adding zero turns -0 into 0.
  return {radius * longitude.sin + 0.0F, y, radius * longitude.cos + 0.0F};
}

// Seen from its front, a patch's u runs to the right and its v downward.
void add_patch(Surface& surface, uint32_t columns, uint32_t rows,
               const std::function<Point(double u, double v)>& point_at) {
  const auto first = static_cast<uint32_t>(surface.positions.size());
  for (uint32_t row = 0; row <= rows; ++row) {
    for (uint32_t column = 0; column <= columns; ++column) {
      const double u = static_cast<double>(column) / columns;
      const double v = static_cast<double>(row) / rows;
      const Point point = point_at(u, v);
      surface.positions.push_back(point.position);
      surface.normals.push_back(point.normal);
      surface.uvs.push_back({static_cast<float>(u), static_cast<float>(v)});
    }
  }
  const auto add_unless_flat = [&](uint32_t a, uint32_t b, uint32_t c) {
    const auto& at = surface.positions;
    if (at[a] != at[b] && at[b] != at[c] && at[c] != at[a]) surface.triangles.push_back({a, b, c});
  };
  for (uint32_t row = 0; row < rows; ++row) {
    for (uint32_t column = 0; column < columns; ++column) {
      const uint32_t top = first + row * (columns + 1) + column;
      const uint32_t bottom = top + columns + 1;
      add_unless_flat(top, bottom, bottom + 1);
      add_unless_flat(top, bottom + 1, top + 1);
    }
  }
}

void add_square(Surface& surface, Vec centre, Vec right, Vec up) {
  add_patch(surface, 1, 1, [=](double u, double v) {
    return Point{
        centre + right * static_cast<float>(2 * u - 1) + up * static_cast<float>(1 - 2 * v),
        cross(right, up)};
  });
}

}  // namespace

Surface cube() {
  Surface surface;
  for (const float side : {1.0F, -1.0F}) {
    add_square(surface, {0, 0, side}, {side, 0, 0}, {0, 1, 0});
    add_square(surface, {side, 0, 0}, {0, 0, -side}, {0, 1, 0});
    add_square(surface, {0, side, 0}, {1, 0, 0}, {0, 0, -side});
  }
  return surface;
}

Surface cylinder() {
  Surface surface;
  add_patch(surface, 256, 32, [](double u, double v) {
    return Point{around_y(u, 1, static_cast<float>(1 - 2 * v)), around_y(u, 1, 0)};
  });
  add_patch(surface, 256, 8, [](double u, double v) {
    return Point{around_y(u, static_cast<float>(v), 1), {0, 1, 0}};
  });
  add_patch(surface, 256, 8, [](double u, double v) {
    return Point{around_y(u, static_cast<float>(1 - v), -1), {0, -1, 0}};
  });
  return surface;
}

Surface plane() {
  Surface surface;
  add_square(surface, {}, {1, 0, 0}, {0, 1, 0});
  return surface;
}

Surface sphere() {
  Surface surface;
  add_patch(surface, 256, 128, [](double u, double v) {
    const Turn latitude = turn(v / 2);
    const Vec position = around_y(u, latitude.sin, latitude.cos);
    return Point{position, position};
  });
  return surface;
}

// Its hole faces +z, so that the default camera looks through it.
Surface torus() {
  constexpr float ring = 0.7F;
  constexpr float tube = 0.3F;
  Surface surface;
  add_patch(surface, 256, 96, [](double u, double v) {
    const Turn along = turn(u);
    const Turn across = turn(v);
    const Vec outward{along.sin, along.cos, 0};
    const Vec normal = outward * across.cos + Vec{0, 0, across.sin};
    return Point{outward * ring + normal * tube, normal};
  });
  return surface;
}

}  // namespace chiaro::shapes
