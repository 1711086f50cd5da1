// Turns a file's camera and lights, which are attached to nodes, into a scene's, which are in world
// space.
#pragma once

#include "client/import/model/builder.h"

namespace chiaro::importer {

// An attachment to a node. The camera or light looks down the -z of `offset`, with y up.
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
  // If empty, the node's name is used.
  std::string name;
  bool is_directional = false;
  // In linear RGB.
  glm::dvec3 color{1};
  double intensity = 1;
  // Zero for no limit.
  double range = 0;
  // Half-angles of the cone, in radians; zero unless it is a spot light.
  double inner_angle = 0;
  double outer_angle = 0;
};

struct CameraAndLights {
  std::optional<MountedCamera> camera;
  std::vector<MountedLight> lights;
};

// Adds them to the scene, with tracks for those that the model's first animation moves. The model
// must have been checked.
void add_camera_and_lights(const CameraAndLights& mounts, Builder& builder);

}  // namespace chiaro::importer
