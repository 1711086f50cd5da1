#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include "chiaro/v1/asset.pb.h"

namespace chiaro::importer {

// How one node of a checked model moves through the world during one of its animations.
class NodeMotion {
 public:
  NodeMotion(const v1::Model& model, uint32_t node, int animation = 0);

  // The times of all keys on the node and its ancestors, rising.
  std::vector<double> key_times() const;
  bool moves() const;
  glm::dmat4 world_at(double time) const;

 private:
  struct Link {
    const v1::Model::Node* node;
    std::vector<const v1::Model::Channel*> channels;
  };

  // The node, then its ancestors.
  std::vector<Link> links_;
};

}  // namespace chiaro::importer
