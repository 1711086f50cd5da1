// Validation of what blobs hold. After it, sizes agree, indices are in range and numbers are
// finite.
#pragma once

#include <span>

#include "chiaro/v1/asset.pb.h"

namespace chiaro {

namespace pb = v1;

inline constexpr int max_uv_sets = 8;
inline constexpr size_t max_influences = 16;

// What a model needs to know of one of its meshes.
struct MeshSummary {
  int submeshes = 0;
  int morph_targets = 0;
  // One more than the highest joint that has weight.
  uint32_t joints = 0;
};

MeshSummary check_mesh(const pb::Mesh& mesh);
void check_vertices(const pb::Vertices& vertices);
void check_model(const pb::Model& model, std::span<const MeshSummary> meshes);

}  // namespace chiaro
