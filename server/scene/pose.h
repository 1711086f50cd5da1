// Poses a model as the glTF specification says: animation, then morphs, then skins.
#pragma once

#include "chiaro/v1/scene.pb.h"
#include "server/scene/library.h"
#include "server/scene/model.h"
#include "server/scene/transform.h"

namespace chiaro::scene {

// Null for none. Throws if the object names one that the model lacks.
const v1::Model::Animation* chosen_animation(const Model& model, const v1::Object& object);
double duration_of(const v1::Model::Animation& animation);

// With the object's animation and overrides.
Pose pose_nodes(const Model& model, const v1::Object& object, double time);

const RestPose& rest_pose(const Model& model);

// Throws unless the vertices can stand in for the model's.
void check_fit(const Model& model, const geometry::Vertices& vertices);

struct PosedMesh {
  std::shared_ptr<const geometry::Mesh> mesh;
  glm::dmat4 matrix{1};
};

// The mesh of a node that has one. `vertices`, if given, replace the model's before all else.
PosedMesh pose_mesh(const Model& model, const Pose& pose, int node,
                    const geometry::Vertices* vertices, AssetLibrary& library);

// Roughly where the node's undeformed mesh lies in a pose.
glm::dmat4 rigid_matrix(const Model& model, const Pose& pose, int node);

}  // namespace chiaro::scene
