// A scene at one moment, flattened into what can be drawn.
#pragma once

#include <map>

#include "server/scene/camera.h"
#include "server/scene/library.h"
#include "server/scene/model.h"

namespace chiaro::scene {

struct StageObject {
  const v1::Object* source = nullptr;
  std::shared_ptr<const Model> model;
  glm::dmat4 matrix{1};
  // Bounds of the rest pose, in object space.
  geometry::Box rest_bounds;
};

// One submesh of one node's mesh.
struct Part {
  std::shared_ptr<const geometry::Mesh> mesh;
  size_t submesh = 0;
  // Mesh space to world space, and mesh space in the rest pose to object space.
  glm::dmat4 matrix{1};
  glm::dmat4 rest_matrix{1};
  int object = 0;
  uint32_t node = 0;
  const v1::Material* material = nullptr;
  const v1::Style* style = nullptr;
  // The style's index among the scene's.
  int style_index = 0;
  // Linear colour. Empty if neither the material nor the slot states one.
  std::optional<glm::dvec4> base_color;
  // No part of the mesh is hidden, or drawn other than opaque.
  bool whole_mesh_opaque = true;
  // In the world.
  geometry::Box bounds;

  geometry::Box bounds_in(const glm::dmat4& from_world) const {
    return mesh->submesh_bounds(submesh).transformed(from_world * matrix);
  }
};

// Points into `stored`, which must outlive it, and into its own copy with the tracks applied.
// `with_tracks` is that copy, if the caller has an `Animator`.
struct Stage {
  Stage(const v1::Scene& stored, double time, double aspect,
        const std::map<std::string, std::shared_ptr<const geometry::Vertices>>& passing_vertices,
        AssetLibrary& library, std::shared_ptr<const v1::Scene> with_tracks = nullptr);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  // The time of the last key in the tracks, the paint and the visible models' animations.
  double end_time() const;

  double time = 0;
  std::shared_ptr<const v1::Scene> animated;
  // With the tracks applied.
  const v1::Scene& scene;
  // One for each of the scene's, hidden ones too.
  std::vector<StageObject> objects;
  // Sorted by `Part::object`.
  std::vector<Part> parts;
  geometry::Box bounds;
  Camera camera;
};

}  // namespace chiaro::scene
