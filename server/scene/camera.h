#pragma once

#include <optional>
#include <span>

#include "chiaro/v1/scene.pb.h"
#include "server/geometry/box.h"

namespace chiaro::scene {

// Camera space looks down -z with y up.
struct Camera {
  // World space to camera space. In a mirror's view it includes the reflection.
  glm::dmat4 view{1};
  bool perspective = true;
  // The frame's height: at a depth of 1, or at any depth if orthographic.
  double height = 1;
  glm::dvec2 shift{0};
  std::optional<double> near;
  std::optional<double> far;
  // The point that the camera orbits, if one was given or found by framing.
  std::optional<glm::dvec3> target;
  glm::dvec3 up{0, 1, 0};
};

// Whether placing the camera needs to know what the scene holds.
bool needs_subject(const v1::Camera& camera);

// `subject` is points around what a camera without a position or a target should show.
Camera place_camera(const v1::Camera& camera, std::span<const glm::dvec3> subject, double aspect);

// The same camera with nothing left to work out. Without a target it looks as deep as `scene` lies.
v1::Camera spelled_out(const Camera& camera, const geometry::Box& scene);

}  // namespace chiaro::scene
