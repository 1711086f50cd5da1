#include "server/frame/gbuffer.h"

#include <bit>

namespace chiaro::frame {

// Undoes the octahedral mapping, as `unpack_direction` in shaders/lib/math.glsl does.
glm::vec3 normal_of(const glm::uvec4& surface) {
  const glm::vec2 pair =
      glm::vec2(static_cast<int16_t>(surface.x & 0xFFFF), static_cast<int16_t>(surface.x >> 16)) /
      32767.0F;
  const float z = 1 - std::abs(pair.x) - std::abs(pair.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(
      glm::vec3(pair.x - std::copysign(fold, pair.x), pair.y - std::copysign(fold, pair.y), z));
}

float depth_of(const glm::uvec4& surface) { return std::bit_cast<float>(surface.y); }

int draw_of(const glm::uvec4& surface) {
  return static_cast<int>(surface.z & ((1U << part_bits) - 1)) - 1;
}

}  // namespace chiaro::frame
