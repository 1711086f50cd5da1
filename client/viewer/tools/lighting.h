// The scene's lights, as the picture has them now.
#pragma once

#include "client/viewer/editor/editor.h"

namespace chiaro::viewer {

// A light at the current time, in world space.
struct PosedLight {
  // The light's path or, if it does not exist yet, the path at which an edit would create it.
  std::string path;
  bool exists = false;
  bool follows_camera = true;
  bool positioned = false;
  bool straight = false;
  // Its position, or else the direction toward it.
  glm::dvec3 vector{0};
  glm::dvec3 axis{0, 1, 0};

  glm::dvec3 seen_from(const glm::dvec3& point) const {
    return positioned ? unit_or(vector - point, {0, 0, 1}) : vector;
  }
};

// The light that is selected, or else the one that plays the selected layer's role.
PosedLight current_light(Editor& editor);

// Yaw about the camera's up, then pitch, in degrees, of a direction in the camera's frame.
glm::dvec2 yaw_pitch_of(const glm::dvec3& direction);
glm::dvec3 direction_at(const glm::dvec2& yaw_pitch);
// The selected layer's `turn`.
glm::dvec2 layer_turn(Editor& editor);

}  // namespace chiaro::viewer
