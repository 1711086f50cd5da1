#include "server/shapes/shapes.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <numbers>

#include "proto/base/array.h"
#include "proto/base/error.h"
#include "server/shapes/clay.h"

namespace chiaro::shapes {
namespace {

constexpr double pi = std::numbers::pi;

Surface read_shape(const std::string& name) {
  const v1::Mesh mesh = build_shape(name);
  return {unpacked<Vec>(mesh.positions()), unpacked<Vec>(mesh.normals()),
          unpacked<std::array<float, 2>>(mesh.uvs().empty() ? "" : mesh.uvs(0)),
          unpacked<std::array<uint32_t, 3>>(mesh.indices())};
}

double volume_of(const Surface& surface) {
  double volume = 0;
  for (const auto& [a, b, c] : surface.triangles) {
    volume += dot(surface.positions[a], cross(surface.positions[b], surface.positions[c])) / 6;
  }
  return volume;
}

// Edges that are not matched by one running the other way, once vertices are welded by position.
int open_edges(const Surface& surface) {
  std::map<std::array<float, 3>, size_t> welded;
  std::vector<size_t> ids;
  for (const auto& [x, y, z] : surface.positions) {
    ids.push_back(welded.try_emplace({x, y, z}, welded.size()).first->second);
  }
  std::vector<uint64_t> forward;
  std::vector<uint64_t> backward;
  for (const auto& triangle : surface.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      const uint64_t from = ids[triangle[corner]];
      const uint64_t to = ids[triangle[(corner + 1) % 3]];
      forward.push_back(from << 32U | to);
      backward.push_back(to << 32U | from);
    }
  }
  std::ranges::sort(forward);
  std::ranges::sort(backward);
  std::vector<uint64_t> open;
  std::ranges::set_difference(forward, backward, std::back_inserter(open));
  return static_cast<int>(open.size());
}

class EveryShape : public testing::TestWithParam<std::string> {};

TEST_P(EveryShape, IsSoundAndFacesOutward) {
  const Surface surface = read_shape(GetParam());
  ASSERT_EQ(surface.normals.size(), surface.positions.size());
  for (const Vec normal : surface.normals) ASSERT_NEAR(length(normal), 1, 1e-5);
  double area = 0;
  double backward_area = 0;
  for (const auto& [a, b, c] : surface.triangles) {
    const Vec origin = surface.positions.at(a);
    const Vec face = cross(surface.positions.at(b) - origin, surface.positions.at(c) - origin);
    ASSERT_GT(length(face), 0);
    area += length(face);
    if (dot(face, surface.normals[a]) <= 0) backward_area += length(face);
  }
  // Smoothed normals can lean past a face at the bottom of a crease.
  EXPECT_LE(backward_area / area, GetParam() == "demo" ? 1e-3 : 0);
  EXPECT_EQ(open_edges(surface), GetParam() == "plane" ? 4 : 0);
}

TEST_P(EveryShape, IsTheSameEveryTime) {
  EXPECT_TRUE(build_shape(GetParam()).SerializeAsString() ==
              build_shape(GetParam()).SerializeAsString());
}

INSTANTIATE_TEST_SUITE_P(Shapes, EveryShape, testing::ValuesIn(builtin_shape_names()),
                         [](const auto& shape) { return shape.param; });

TEST(Shapes, HaveTheirKnownVolumes) {
  EXPECT_NEAR(volume_of(read_shape("cube")), 8, 1e-5);
  EXPECT_NEAR(volume_of(read_shape("cylinder")), 2 * pi, 0.002);
  EXPECT_NEAR(volume_of(read_shape("sphere")), 4 * pi / 3, 0.002);
  EXPECT_NEAR(volume_of(read_shape("torus")), 2 * pi * pi * 0.7 * 0.3 * 0.3, 0.002);
}

TEST(Shapes, SphereHasExactNormalsAndAnUprightImage) {
  const Surface sphere = read_shape("sphere");
  for (size_t i = 0; i < sphere.positions.size(); ++i) {
    const auto [u, v] = sphere.uvs.at(i);
    ASSERT_EQ(sphere.positions[i], sphere.normals[i]);
    ASSERT_NEAR(sphere.positions[i].y, std::cos(pi * v), 1e-6);
    ASSERT_NEAR(sphere.positions[i].x, std::sin(pi * v) * std::sin(2 * pi * (u - 0.5)), 1e-6);
  }
}

TEST(Shapes, PlaneHasTheImagesOriginAtItsTopLeft) {
  const Surface plane = read_shape("plane");
  EXPECT_EQ(plane.triangles.size(), 2);
  for (size_t i = 0; i < plane.positions.size(); ++i) {
    const auto [u, v] = plane.uvs.at(i);
    EXPECT_EQ(plane.positions[i], (Vec{2 * u - 1, 1 - 2 * v, 0}));
    EXPECT_EQ(plane.normals[i], (Vec{0, 0, 1}));
  }
}

TEST(Shapes, DemoHasTwoSlotsAndStaysLight) {
  const v1::Mesh demo = build_shape("demo");
  ASSERT_EQ(demo.sections_size(), 2);
  const size_t triangles = demo.indices().size() / 12;
  EXPECT_EQ(demo.sections(0).triangle_count() + demo.sections(1).triangle_count(), triangles);
  EXPECT_LT(triangles, 300'000);
}

TEST(Shapes, UnknownNameGetsTheNearest) {
  EXPECT_THAT([] { build_shape("spere"); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("\"sphere\"")));
}

TEST(Clay, MeshesATubeToItsKnownVolume) {
  Clay clay({-1, -1, -1}, {1, 1, 1}, {0.02F, 0.02F, 0.03F});
  clay.add_tube({spline({{{-0.4F, -0.3F, 0}, 0.3F}, {{0.4F, 0.3F, 0}, 0.3F}}, 8)});
  EXPECT_NEAR(volume_of(clay.surface()), pi * 0.09 * (1 + 0.4), 0.004);
  EXPECT_NEAR(clay.front_at(0, 0).z, 0.3, 0.002);
}

}  // namespace
}  // namespace chiaro::shapes
