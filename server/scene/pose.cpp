#include "server/scene/pose.h"

#include "proto/schema/fields.h"

#include <glm/gtc/type_ptr.hpp>
#include <unordered_map>

#include "proto/base/array.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/channel.h"

namespace chiaro::scene {
namespace {

using Channel = pb::Model::Channel;

// Key times are floats, so a frame's time must be rounded likewise to land on one.
std::vector<double> sample(const Channel& channel, double time) {
  const auto rounded = static_cast<float>(time);
  const bool is_on_key =
      std::binary_search(channel.times().begin(), channel.times().end(), rounded);
  return sample_channel(channel, is_on_key ? rounded : time);
}

void animate(const pb::Model::Animation& animation, double time, std::vector<Transform>& locals,
             Pose& pose) {
  for (const Channel& channel : animation.channels()) {
    const std::vector<double> value = sample(channel, time);
    Transform& local = locals[channel.node()];
    switch (channel.property()) {
      case Channel::PROPERTY_TRANSLATION: local.translation = geometry::to_vec3(value); break;
      case Channel::PROPERTY_ROTATION: local.rotation = to_rotation(value); break;
      case Channel::PROPERTY_SCALE: local.scale = geometry::to_vec3(value); break;
      default: pose[channel.node()].morph_weights.assign(value.begin(), value.end());
    }
  }
}

glm::dmat4 joint_matrix(const pb::Model::Skin& skin, const Pose& pose, int joint) {
  const float* inverse_bind = skin.inverse_bind_matrices().data() + ptrdiff_t{16} * joint;
  return pose[skin.joints(joint)].matrix * glm::dmat4(glm::make_mat4(inverse_bind));
}

const pb::Model::Skin* skin_of(const Model& model, const pb::Model::Node& node) {
  if (!node.has_skin() || model.meshes[node.mesh()]->layout().joints.empty()) return nullptr;
  const pb::Model::Skin& skin = model.data.skins(static_cast<int>(node.skin()));
  return skin.joints().empty() ? nullptr : &skin;
}

geometry::Vertices share_of(const Model& model, size_t mesh, const geometry::Vertices& all) {
  ptrdiff_t first = 0;
  for (size_t i = 0; i < mesh; ++i) first += std::ssize(model.meshes[i]->positions());
  const ptrdiff_t last = first + std::ssize(model.meshes[mesh]->positions());
  geometry::Vertices share{{all.positions.begin() + first, all.positions.begin() + last}};
  if (!all.normals.empty())
    share.normals = {all.normals.begin() + first, all.normals.begin() + last};
  return share;
}

void morph(const geometry::MeshLayout& layout, const std::vector<float>& weights,
           geometry::Vertices& vertices) {
  for (size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    const geometry::MeshLayout::MorphTarget& target = layout.morph_targets[i];
    for (size_t v = 0; v < target.positions.size(); ++v) {
      vertices.positions[v] += weights[i] * target.positions[v];
    }
    for (size_t v = 0; v < std::min(target.normals.size(), vertices.normals.size()); ++v) {
      vertices.normals[v] += weights[i] * target.normals[v];
    }
  }
}

void check_reach(const geometry::Box& bounds) {
  const glm::dvec3 farthest = glm::max(-bounds.min, bounds.max);
  if (!bounds.empty() && !glm::all(glm::lessThan(farthest, glm::dvec3(limits::magnitude * 2)))) {
    reject("the pose throws vertices too far");
  }
}

// The joints' matrices, into the space of `matrix`.
std::vector<glm::mat4> joints_in(const glm::dmat4& matrix, const pb::Model::Skin& skin,
                                 const Pose& pose) {
  const glm::dmat4 to_mesh = glm::inverse(matrix);
  std::vector<glm::mat4> joints;
  joints.reserve(skin.joints_size());
  for (int i = 0; i < skin.joints_size(); ++i)
    joints.emplace_back(to_mesh * joint_matrix(skin, pose, i));
  return joints;
}

// Replaces the vertices, morphs them, and skins them by any `joints`, all on the CPU.
std::shared_ptr<const geometry::Mesh> deformed(const Model& model, size_t index,
                                               const geometry::Vertices* vertices,
                                               const std::vector<float>& weights,
                                               const std::vector<glm::mat4>& joints,
                                               AssetLibrary& library) {
  const std::shared_ptr<const geometry::Mesh>& rest = model.meshes[index];
  if (vertices == nullptr && joints.empty() &&
      std::ranges::all_of(weights, [](float weight) { return weight == 0; })) {
    return rest;
  }
  const std::string key = fmt::format("{} {} {} {} ", rest->id(), model.reference, index,
                                      vertices != nullptr ? vertices->name : "") +
                          packed(weights) + packed(joints);
  return library.derived_mesh(key, [&] {
    geometry::Vertices moved = vertices != nullptr
                                   ? share_of(model, index, *vertices)
                                   : geometry::Vertices{rest->positions(), rest->normals()};
    std::vector<glm::vec4> tangents;
    if (vertices == nullptr) tangents = rest->own_tangents();
    morph(rest->layout(), weights, moved);
    if (!joints.empty()) skin_vertices(rest->layout(), joints, moved, tangents);
    for (const glm::vec3& position : moved.positions) check_reach({position, position});
    return std::make_shared<const geometry::Mesh>(rest, std::move(moved), std::move(tangents));
  });
}

}  // namespace

const pb::Model::Animation* chosen_animation(const Model& model, const pb::Object& object) {
  const auto& animations = model.data.animations();
  if (!object.has_animation()) return animations.empty() ? nullptr : &animations[0];
  std::vector<std::string> names{"none"};
  for (const pb::Model::Animation& animation : animations) {
    if (animation.name() == object.animation()) return &animation;
    names.push_back(animation.name());
  }
  if (lower_case(object.animation()) == "none") return nullptr;
  reject("the model has no animation {}{}", in_quotes(object.animation()),
         suggestion(object.animation(), names));
}

double duration_of(const pb::Model::Animation& animation) {
  double duration = 0;
  for (const Channel& channel : animation.channels()) {
    duration = std::max<double>(duration, *channel.times().rbegin());
  }
  return duration;
}

Pose pose_nodes(const Model& model, const pb::Object& object, double time) {
  const auto& nodes = model.data.nodes();
  Pose pose(nodes.size());
  std::vector<Transform> locals(nodes.size());
  for (int i = 0; i < nodes.size(); ++i) {
    locals[i].take_from(nodes[i]);
    if (nodes[i].has_mesh()) {
      pose[i].morph_weights.assign(nodes[i].morph_weights().begin(),
                                   nodes[i].morph_weights().end());
    }
  }
  if (const auto* animation = chosen_animation(model, object)) {
    const double duration = duration_of(*animation);
    if (object.loop() && duration > 0) time -= std::floor(time / duration) * duration;
    animate(*animation, time, locals, pose);
  }
  std::unordered_map<std::string_view, const pb::NodePose*> overrides;
  for (const pb::NodePose& node : object.nodes()) overrides[node.name()] = &node;
  for (int i = 0; i < nodes.size(); ++i) {
    if (const auto found = overrides.find(nodes[i].name()); found != overrides.end()) {
      locals[i].take_from(*found->second);
      pose[i].visible = found->second->visible();
    }
    pose[i].matrix = locals[i].matrix();
    if (!nodes[i].has_parent()) continue;
    pose[i].matrix = pose[nodes[i].parent()].matrix * pose[i].matrix;
    pose[i].visible = pose[i].visible && pose[nodes[i].parent()].visible;
  }
  return pose;
}

const RestPose& rest_pose(const Model& model) {
  return model.rest_pose.get([&] {
    pb::Object unposed;
    unposed.set_animation("none");
    RestPose rest{pose_nodes(model, unposed, 0)};
    for (int i = 0; i < model.data.nodes_size(); ++i) {
      const pb::Model::Node& node = model.data.nodes(i);
      rest.mesh_matrices.push_back(node.has_mesh() ? rigid_matrix(model, rest.nodes, i)
                                                   : glm::dmat4(1));
      if (!node.has_mesh()) continue;
      rest.bounds.add(model.meshes[node.mesh()]->bounds().transformed(rest.mesh_matrices.back()));
    }
    return rest;
  });
}

void check_fit(const Model& model, const geometry::Vertices& vertices) {
  if (vertices.positions.size() == model.vertex_count()) return;
  reject("there are {} vertices, but the model has {}", vertices.positions.size(),
         model.vertex_count());
}

glm::dmat4 rigid_matrix(const Model& model, const Pose& pose, int node) {
  const auto* skin = skin_of(model, model.data.nodes(node));
  return skin != nullptr ? joint_matrix(*skin, pose, 0) : pose[node].matrix;
}

PosedMesh pose_mesh(const Model& model, const Pose& pose, int node,
                    const geometry::Vertices* vertices, AssetLibrary& library) {
  const size_t index = model.data.nodes(node).mesh();
  const std::vector<float>& weights = pose[node].morph_weights;
  const auto* skin = skin_of(model, model.data.nodes(node));
  glm::dmat4 matrix = rigid_matrix(model, pose, node);
  if (skin == nullptr) return {deformed(model, index, vertices, weights, {}, library), matrix};

  // Skinning relative to the first joint keeps the mesh in its own units, in which its curvature at
  // rest is measured.
  if (std::abs(glm::determinant(matrix)) < 1e-30) matrix = glm::dmat4(1);
  std::vector<glm::mat4> joints = joints_in(matrix, *skin, pose);
  // Normals that are not given come from the skinned triangles, which only the CPU has.
  if (vertices != nullptr && vertices->normals.empty()) {
    return {deformed(model, index, vertices, weights, joints, library), matrix};
  }
  const auto source = deformed(model, index, vertices, weights, {}, library);
  const std::string key = fmt::format("skinned {} ", source->id()) + packed(joints);
  const auto skinned = [&] {
    // A number that is not finite would drop out of the bounds.
    for (const glm::mat4& joint : joints) {
      if (!std::isfinite(glm::length(glm::dmat4(joint) * glm::dvec4(1)))) {
        reject("the pose throws vertices too far");
      }
    }
    auto mesh = std::make_shared<const geometry::Mesh>(geometry::Skinning{source, joints});
    check_reach(mesh->bounds());
    return mesh;
  };
  return {library.derived_mesh(key, skinned), matrix};
}

}  // namespace chiaro::scene
