#pragma once

#include <memory>
#include <string>
#include <vector>

#include "chiaro/v1/asset.pb.h"
#include "proto/image/image.h"
#include "server/geometry/mesh.h"

namespace chiaro::scene {

// A checked model with its meshes loaded.
struct Model {
  std::string reference;
  v1::Model data;
  std::vector<std::shared_ptr<const geometry::Mesh>> meshes;

  size_t vertex_count() const {
    size_t count = 0;
    for (const auto& mesh : meshes) count += mesh->positions().size();
    return count;
  }
};

}  // namespace chiaro::scene
