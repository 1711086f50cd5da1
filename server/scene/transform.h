// From the schema's lists of numbers to GLM.
#pragma once

#include <glm/gtc/quaternion.hpp>

#include "server/geometry/box.h"

namespace chiaro::scene {

// Three Euler angles in degrees (x, then y, then z), or a quaternion's x, y, z and w.
template <typename Numbers>
glm::dquat to_rotation(const Numbers& numbers) {
  if (numbers.size() != 4) return {glm::radians(geometry::to_vec3(numbers))};
  return glm::normalize(glm::dquat(numbers[3], numbers[0], numbers[1], numbers[2]));
}

struct Transform {
  glm::dvec3 translation{0};
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec3 scale{1};

  // Takes whichever of translation, rotation and scale a node, an override or an object has.
  template <typename Source>
  void take_from(const Source& source) {
    translation = geometry::to_vec3(source.translation(), translation);
    if (!source.rotation().empty()) rotation = to_rotation(source.rotation());
    scale = geometry::to_vec3(source.scale(), scale);
  }

  glm::dmat4 matrix() const {
    glm::dmat4 result = glm::mat4_cast(rotation);
    for (int i = 0; i < 3; ++i) result[i] *= scale[i];
    result[3] = glm::dvec4(translation, 1);
    return result;
  }
};

}  // namespace chiaro::scene
