#include <gtest/gtest.h>

#include <glm/ext/matrix_transform.hpp>
#include <random>

#include "server/geometry/mesh.h"

namespace chiaro::geometry {
namespace {

// A strip of triangles along x in two submeshes, with random weights on joints near each vertex.
std::shared_ptr<const Mesh> random_strip(std::mt19937& random, int joint_count,
                                         float least_weight) {
  constexpr uint32_t count = 3000;
  std::uniform_real_distribution<float> spread(-1, 1);
  std::uniform_real_distribution<float> weight(least_weight, 1);
  MeshLayout layout{.submeshes = {{0, 1000}, {1000, count - 1002}}};
  Vertices vertices;
  for (uint32_t i = 0; i < count; ++i) {
    vertices.positions.emplace_back(0.002 * i, spread(random), spread(random));
    if (i >= 2) layout.triangles.emplace_back(i - 2, i - 1, i);
    for (uint32_t near = 0; near < 3; ++near) {
      layout.joints.push_back((i * joint_count / count + near) % joint_count);
      layout.weights.push_back(random() % 3 == 0 ? 0 : weight(random));
    }
  }
  return std::make_shared<Mesh>(std::move(layout), std::move(vertices), std::vector<glm::vec4>());
}

TEST(SkinClusters, GiveTheBoundsOfAllTheSkinnedVertices) {
  for (int seed = 0; seed < 12; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<float> spread(-2, 2);
    const auto any = [&] { return glm::vec3{spread(random), spread(random), spread(random)}; };
    std::vector<glm::mat4> joints(3 + seed);
    for (glm::mat4& joint : joints) {
      joint = glm::scale(glm::rotate(glm::translate(glm::mat4(1), any()), 2.0F, any()), any());
    }
    const float least_weight = seed % 3 == 0 ? -0.2F : 0;
    const Mesh posed(Skinning{random_strip(random, 3 + seed, least_weight), joints});
    for (size_t i = 0; i < 2; ++i) {
      const auto [first, count] = posed.layout().submeshes[i];
      Box expected;
      for (uint32_t v = first; v < first + count + 2; ++v)
        expected.add(glm::dvec3(posed.positions()[v]));
      const double slack = 1e-6 * expected.radius();
      EXPECT_LE(glm::distance(posed.submesh_bounds(i).min, expected.min), slack) << seed;
      EXPECT_LE(glm::distance(posed.submesh_bounds(i).max, expected.max), slack) << seed;
    }
  }
}

}  // namespace
}  // namespace chiaro::geometry
