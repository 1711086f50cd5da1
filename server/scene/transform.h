// From the schema's lists of numbers to GLM.
#pragma once

#include <glm/gtc/quaternion.hpp>

#include "server/geometry/box.h"

namespace chiaro {

template <typename Numbers>
glm::dvec3 to_vec3(const Numbers& numbers, const glm::dvec3& fallback = glm::dvec3(0)) {
  return numbers.size() == 3 ? glm::dvec3(numbers[0], numbers[1], numbers[2]) : fallback;
}

// Three Euler angles in degrees (x, then y, then z), or a quaternion's x, y, z and w.
template <typename Numbers>
glm::dquat to_rotation(const Numbers& numbers) {
  if (numbers.size() != 4) return {glm::radians(to_vec3(numbers))};
  return glm::normalize(glm::dquat(numbers[3], numbers[0], numbers[1], numbers[2]));
}

struct Transform {
  glm::dvec3 translation{0};
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec3 scale{1};

  // Takes whichever of the three a node, an override or an object has.
  template <typename Source>
  void take_from(const Source& source) {
    translation = to_vec3(source.translation(), translation);
    if (!source.rotation().empty()) rotation = to_rotation(source.rotation());
    scale = to_vec3(source.scale(), scale);
  }

  glm::dmat4 matrix() const {
    glm::dmat4 result = glm::mat4_cast(rotation);
    for (int i = 0; i < 3; ++i) result[i] *= scale[i];
    result[3] = glm::dvec4(translation, 1);
    return result;
  }
};

// Takes normals through a matrix, up to their length. Unlike the inverse transpose it also exists
// when the matrix flattens an axis.
inline glm::dmat3 normal_matrix(const glm::dmat3& matrix) {
  const glm::dmat3 cofactors(glm::cross(matrix[1], matrix[2]), glm::cross(matrix[2], matrix[0]),
                             glm::cross(matrix[0], matrix[1]));
  const double size =
      std::max({glm::length(cofactors[0]), glm::length(cofactors[1]), glm::length(cofactors[2])});
  if (size == 0) return glm::dmat3(1);
  return cofactors * ((glm::determinant(matrix) < 0 ? -1 : 1) / size);
}

}  // namespace chiaro
