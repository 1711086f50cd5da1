#include "server/geometry/mesh.h"

#include <gtest/gtest.h>

#include <functional>
#include <numbers>

namespace chiaro::geometry {
namespace {

constexpr double tau = 2 * std::numbers::pi;

// Over the unit square, without normals, and split along its borders.
std::shared_ptr<const Mesh> grid(uint32_t cells,
                                 const std::function<glm::dvec3(double, double)>& surface) {
  MeshLayout layout{.uvs = {{}}};
  Vertices vertices;
  for (uint32_t i = 0; i < (cells + 1) * (cells + 1); ++i) {
    const glm::dvec2 uv = glm::dvec2(i % (cells + 1), i / (cells + 1)) / (1.0 * cells);
    vertices.positions.emplace_back(surface(uv.x, uv.y));
    layout.uvs[0].emplace_back(uv.x, 1 - uv.y);
    if (uv.x == 1 || uv.y == 1) continue;
    layout.triangles.emplace_back(i, i + 1, i + cells + 2);
    layout.triangles.emplace_back(i, i + cells + 2, i + cells + 1);
  }
  layout.submeshes.push_back({0, static_cast<uint32_t>(layout.triangles.size())});
  return std::make_shared<Mesh>(layout, vertices, std::vector<glm::vec4>());
}

glm::dvec3 torus(double u, double v) {
  const double ring = 2 + 0.5 * std::cos(tau * v);
  return {ring * std::cos(tau * u), ring * std::sin(tau * u), 0.5 * std::sin(tau * v)};
}

TEST(Mesh, ATorusHasItsKnownCurvaturesAtAnyScaleAndOnItsSeams) {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    const auto mesh = grid(96, [&](double u, double v) { return torus(u, v) * scale; });
    ASSERT_EQ(mesh->weld().count, 96U * 96U);
    for (size_t i = 0; i < mesh->positions().size(); ++i) {
      const double cosine = std::cos(tau * mesh->layout().uvs[0][i].y);
      ASSERT_NEAR(mesh->curvatures()[i].x * scale, 2, 0.02);
      ASSERT_NEAR(mesh->curvatures()[i].y * scale, cosine / (2 + 0.5 * cosine), 0.02);
    }
    EXPECT_NEAR(mesh->typical_curvature() * scale, 2, 0.02);
  }
}

TEST(Mesh, OnlyAClosedSurfaceThatFacesOutwardIsSolid) {
  EXPECT_TRUE(grid(12, torus)->is_solid());
  EXPECT_FALSE(grid(12, [](double u, double v) { return torus(v, u); })->is_solid());
  EXPECT_FALSE(grid(12, [](double u, double v) { return torus(u * 0.9, v); })->is_solid());
}

TEST(Mesh, TangentsFollowUAndTheirSignFindsUpTheImage) {
  const auto mesh = grid(2, [](double u, double v) { return glm::dvec3(v, -u, 0); });
  for (const glm::vec4& tangent : mesh->tangents(0)) EXPECT_EQ(tangent, glm::vec4(0, -1, 0, 1));
  EXPECT_EQ(mesh->tangents(0).size(), 9U);
  EXPECT_TRUE(mesh->tangents(1).empty());
}

TEST(Mesh, SmoothingFlattensRipplesByTheirSizeAndNotByTheTessellation) {
  const auto tilts = [](uint32_t cells) {
    const auto mesh = grid(
        cells, [](double u, double v) { return glm::dvec3(u, v, 0.004 * std::sin(tau * 10 * u)); });
    glm::dvec4 sum(0);
    for (const SmoothedNormals& normals : mesh->smoothed_normals()) {
      for (int i = 0; i < smoothing_scales; ++i) sum[i] += std::abs(normals[i].x);
    }
    return sum / static_cast<double>(mesh->positions().size());
  };
  const double unsmoothed = 0.004 * tau * 10 * 2 / std::numbers::pi;
  const glm::dvec4 coarse = tilts(160);
  const glm::dvec4 fine = tilts(320);
  EXPECT_GT(fine[0], 0.6 * unsmoothed);
  EXPECT_LT(fine[smoothing_scales - 1], 0.2 * unsmoothed);
  for (int i = 0; i < smoothing_scales; ++i) EXPECT_NEAR(coarse[i], fine[i], 0.2 * unsmoothed);
}

}  // namespace
}  // namespace chiaro::geometry
