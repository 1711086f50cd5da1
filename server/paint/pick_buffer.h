// What the renderer sees in a rectangle of a picture, for strokes and picks.
#pragma once

#include <vector>

#include "proto/image/region.h"
#include "server/geometry/box.h"

namespace chiaro::paint {

// Strokes are drawn at this height, at which a device pixel is one reference pixel (px).
inline constexpr int stroke_lines = 1080;

struct PickBuffer {
  struct Pixel {
    // In camera space.
    glm::vec3 position{0};
    // Index into `Stage::parts`; -1 where there is no surface.
    int part = -1;
    // Index into the triangles of the part's whole mesh.
    uint32_t triangle = 0;
    // How many of the layer's steps its lighting term has reached; -1 without the layer.
    int tone = -1;
    // The lighting term, paint included, less the step that was asked for.
    float excess = 0;
    // How far the term may go past that step before it meets another.
    float room = 0;
  };

  Region region;
  // From each pixel's centre to where it is sampled.
  glm::dvec2 jitter{0};
  // A point's camera-space x and y at depth 1 are its picture coordinates times xy, plus zw.
  glm::vec4 ray{0};
  bool perspective = true;
  std::vector<Pixel> pixels;
  // The shading normal at the first pixel, in camera space.
  glm::vec3 first_normal{0};

  float pixel_size(const glm::vec3& point) const { return ray.x * (perspective ? -point.z : 1); }
  // In the region, with pixels' centres at whole numbers. Far outside it if behind the eye.
  glm::vec2 project(const glm::vec3& point) const {
    if (perspective && point.z >= 0) return glm::vec2(-1e9);
    const glm::vec2 flat = glm::vec2(point) / (perspective ? -point.z : 1);
    return (flat - glm::vec2(ray.z, ray.w)) / glm::vec2(ray) - glm::vec2(region.x, region.y) - 0.5F;
  }
};

}  // namespace chiaro::paint
