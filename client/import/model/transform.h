#pragma once

#include <glm/gtc/quaternion.hpp>
#include <glm/mat4x4.hpp>
#include <optional>

namespace chiaro::importer {

// Scales, then rotates, then translates.
struct Transform {
  glm::dvec3 translation{0};
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec3 scale{1};

  glm::dmat4 matrix() const;
};

// `outer` alone, or `outer` applied after the rotation `inner` if the matrix has shear.
struct Decomposed {
  Transform outer;
  std::optional<glm::dquat> inner;
};

// Throws unless the matrix is finite.
Decomposed decompose(const glm::dmat4& matrix);

inline glm::dvec4 xyzw(const glm::dquat& q) { return {q.x, q.y, q.z, q.w}; }
inline glm::dquat quaternion(const glm::dvec4& v) {
  return glm::normalize(glm::dquat(v.w, v.x, v.y, v.z));
}

}  // namespace chiaro::importer
