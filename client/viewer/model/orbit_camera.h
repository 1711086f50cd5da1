#pragma once

#include <glm/glm.hpp>

#include "chiaro/v1/scene.pb.h"

namespace chiaro::viewer {

glm::dvec3 unit_or(const glm::dvec3& vector, const glm::dvec3& fallback);

// The viewport's camera. Screen positions (`place`) are in frame heights from the centre, y up.
struct OrbitCamera {
  // From a fully resolved camera, as frames report it.
  static OrbitCamera from(const v1::Camera& camera);
  // The result keeps `world_up` as its up vector unless this camera is rolled.
  v1::Camera to_camera(const glm::dvec3& world_up) const;

  // Columns are right, up and back.
  glm::dmat3 axes() const;
  glm::dvec3 toward_eye(const glm::dvec3& point) const;
  // The screen position in x and y, and the distance along the view axis in z.
  glm::dvec3 project(const glm::dvec3& point) const;
  glm::dvec3 unproject(const glm::dvec2& place, double depth) const;
  // The frame's height at a distance, in the scene's units.
  double height_at(double depth) const;

  void orbit(const glm::dvec2& drag, const glm::dvec3& world_up);
  void pan(const glm::dvec2& drag);
  // Magnifies by `factor`, and keeps `place` where it is.
  void zoom(double factor, const glm::dvec2& place);
  void fit(const glm::dvec3& low, const glm::dvec3& high, double aspect);

  glm::dvec3 position{0, 0, 5};
  glm::dvec3 target{0};
  glm::dvec3 up{0, 1, 0};
  glm::dvec2 shift{0};
  double fov = 30;
  // 0 for a perspective camera.
  double ortho_height = 0;
};

}  // namespace chiaro::viewer
