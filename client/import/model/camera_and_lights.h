// A file's camera and lights, which hang on its nodes, as a scene's, which stand in the world.
#pragma once

#include "client/import/model/builder.h"

namespace chiaro::importer {

// What is mounted looks down the -z of `offset`, with y up.
struct Mount {
  uint32_t node = 0;
  glm::dmat4 offset{1};
};

struct MountedCamera {
  Mount mount;
  pb::Camera lens;
};

struct MountedLight {
  Mount mount;
  // The node's name if empty.
  std::string name;
  bool is_directional = false;
  // Linear.
  glm::dvec3 color{1};
  double intensity = 1;
  // Zero for no limit.
  double range = 0;
  // Radians from the aim; zero unless it is a spot.
  double inner_angle = 0;
  double outer_angle = 0;
};

struct CameraAndLights {
  std::optional<MountedCamera> camera;
  std::vector<MountedLight> lights;
};

// Those that the model's first animation moves get tracks. The model must have been checked.
void add_camera_and_lights(const CameraAndLights& mounts, Builder& builder);

}  // namespace chiaro::importer
