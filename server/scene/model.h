#pragma once

#include <memory>
#include <string>
#include <vector>

#include "chiaro/v1/asset.pb.h"
#include "proto/image/image.h"
#include "server/geometry/mesh.h"

namespace chiaro::scene {

struct NodeState {
  // Into the model's coordinates.
  glm::dmat4 matrix{1};
  bool visible = true;
  std::vector<float> morph_weights;
};

using Pose = std::vector<NodeState>;

struct RestPose {
  Pose nodes;
  // For each node, from its mesh into the model's coordinates.
  std::vector<glm::dmat4> mesh_matrices;
  geometry::Box bounds;
};

// A checked model with its meshes loaded.
struct Model {
  std::string reference;
  v1::Model data;
  std::vector<std::shared_ptr<const geometry::Mesh>> meshes;
  // Read it through `rest_pose`.
  geometry::Lazy<RestPose> rest_pose;

  size_t vertex_count() const {
    size_t count = 0;
    for (const auto& mesh : meshes) count += mesh->vertex_count();
    return count;
  }
};

}  // namespace chiaro::scene
