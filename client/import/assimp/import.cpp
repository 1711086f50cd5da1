// The nodes, skins, animations, camera and lights of an FBX or Collada file.
#include "client/import/assimp/import.h"

#include "client/import/assimp/material.h"
#include "client/import/assimp/mesh.h"
#include "client/import/model/camera_and_lights.h"
#include "client/import/model/transform.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

using Channel = pb::Model::Channel;

// Assimp gives each FBX pivot a node, named like "arm_$AssimpFbx$_RotationPivot".
constexpr std::string_view pivot_mark = "_$AssimpFbx$_";

glm::dmat4 looking(const aiVector3D& from, const aiVector3D& forward, const aiVector3D& up) {
  const glm::dvec3 z = -vector_of(forward);
  glm::dvec3 y = vector_of(up);
  if (glm::length(glm::cross(y, z)) == 0) y = z.y == 0 ? glm::dvec3(0, 1, 0) : glm::dvec3(0, 0, 1);
  glm::dmat4 matrix(glm::dmat3(glm::cross(y, z), y, z));
  matrix[3] = glm::dvec4(vector_of(from), 1);
  return matrix;
}

class AssimpImporter {
 public:
  AssimpImporter(AssimpFile file, Builder& builder)
      : file_(std::move(file)),
        scene_(*file_.scene),
        builder_(builder),
        materials_(file_, builder) {}

  void run() {
    for (const std::string& warning : file_.notes.warnings) builder_.warn(warning);
    if (scene_.mRootNode != nullptr) place_nodes();
    for (const auto& [node, index] : placed_) attach_meshes(*node, index);
    pb::Model::Animation animation;
    for (const aiAnimation* stated : std::span(scene_.mAnimations, scene_.mNumAnimations)) {
      add_channels(*stated, animation);
      if (file_.notes.has_one_animation) continue;
      builder_.add_animation(std::exchange(animation, {}), stated->mName.C_Str());
    }
    builder_.add_animation(std::move(animation), "");
    builder_.check();
    add_camera_and_lights(camera_and_lights(), builder_);
  }

 private:
  // When Assimp keys a node itself, the keys hold its whole pose, joint orientation included. Such
  // a node's pivot nodes are folded into it, or they would apply twice.
  void place_nodes() {
    std::set<std::string> keyed;
    for (const aiAnimation* animation : std::span(scene_.mAnimations, scene_.mNumAnimations)) {
      for (const aiNodeAnim* keys : std::span(animation->mChannels, animation->mNumChannels)) {
        keyed.insert(keys->mNodeName.C_Str());
      }
    }
    std::vector<std::tuple<const aiNode*, NodeIndex, glm::dmat4>> pending{
        {scene_.mRootNode, std::nullopt, file_.to_world}};
    while (!pending.empty()) {
      auto [node, parent, matrix] = pending.back();
      pending.pop_back();
      matrix = matrix * matrix_of(node->mTransformation);
      const std::string name = node->mName.C_Str();
      const size_t mark = name.find(pivot_mark);
      if (mark == std::string::npos || !keyed.contains(name.substr(0, mark))) {
        parent =
            builder_.add_node(readable_name(name), parent, std::exchange(matrix, glm::dmat4(1)));
        placed_.emplace_back(node, *parent);
        by_name_.try_emplace(name, *parent);
      } else if (name.ends_with("_PostRotation")) {
        // FBX applies the inverse of the post-rotation, as this pivot node does. Assimp's keys
        // apply it uninverted, so they need the inverse twice.
        const glm::dquat inverse = glm::quat_cast(matrix_of(node->mTransformation));
        key_corrections_[name.substr(0, mark)] = inverse * inverse;
      }
      for (unsigned i = node->mNumChildren; i > 0; --i) {
        pending.emplace_back(node->mChildren[i - 1], parent, matrix);
      }
    }
  }

  std::string readable_name(std::string name) const {
    if (file_.notes.display_names.contains(name)) return file_.notes.display_names.at(name);
    const size_t at = name.find(pivot_mark);
    return at == std::string::npos ? name : name.replace(at, pivot_mark.size(), " ");
  }

  NodeIndex node_named(const std::string& name) const {
    const auto found = by_name_.find(name);
    return found != by_name_.end() ? NodeIndex(found->second) : std::nullopt;
  }

  // Assimp splits a mesh by material, and each part lists the same bones: they share one joint.
  JointFinder joint_finder(pb::Model::Skin& skin, uint32_t holder) {
    return [this, &skin, holder,
            joints = std::map<std::string, uint32_t>()](const aiBone* bone) mutable {
      const auto [entry, is_new] =
          joints.try_emplace(bone != nullptr ? bone->mName.C_Str() : "", skin.joints_size());
      if (!is_new) return entry->second;
      const NodeIndex node = bone != nullptr ? node_named(entry->first) : std::nullopt;
      if (bone != nullptr && !node) {
        builder_.warn(fmt::format("bone {} has no node", in_quotes(entry->first)));
      }
      skin.add_joints(node.value_or(holder));
      const glm::mat4 inverse_bind = node ? matrix_of(bone->mOffsetMatrix) : glm::dmat4(1);
      const float* numbers = glm::value_ptr(inverse_bind);
      skin.mutable_inverse_bind_matrices()->Add(numbers, numbers + 16);
      return entry->second;
    };
  }

  std::optional<MeshRef> add_mesh(const std::vector<const aiMesh*>& parts,
                                  const JointFinder& joint_of) {
    Geometry whole;
    for (const aiMesh* part : parts) {
      for (const aiFace& face : std::span(part->mFaces, part->mNumFaces)) {
        if (face.mNumIndices == 1) builder_.warn("not drawn: points");
        if (face.mNumIndices == 2) builder_.warn("not drawn: lines");
      }
      Geometry geometry = read_assimp_mesh(*part, file_.is_fbx, joint_of);
      if (geometry.indices.empty()) continue;
      add_submesh(whole, std::move(geometry), materials_.use(part->mMaterialIndex));
    }
    return builder_.add_mesh(std::move(whole));
  }

  void attach_meshes(const aiNode& node, uint32_t index) {
    std::vector<const aiMesh*> parts;
    for (const unsigned mesh : std::span(node.mMeshes, node.mNumMeshes)) {
      if (mesh >= scene_.mNumMeshes) reject("mesh index {} is out of range", mesh);
      parts.push_back(scene_.mMeshes[mesh]);
    }
    if (parts.empty()) return;
    pb::Model::Skin skin;
    std::optional<MeshRef> use;
    if (std::ranges::any_of(parts, &aiMesh::HasBones)) {
      use = add_mesh(parts, joint_finder(skin, index));
    } else {
      if (!rigid_meshes_.contains(parts)) rigid_meshes_[parts] = add_mesh(parts, nullptr);
      use = rigid_meshes_[parts];
    }
    if (!use) return;
    builder_.attach_mesh(index, *use);
    if (!skin.joints().empty()) {
      builder_.node(index).set_skin(builder_.model().skins_size());
      *builder_.model().add_skins() = std::move(skin);
    }
    builder_.node(index).mutable_morph_weights()->Resize(use->morph_targets, 0);
  }

  template <typename Key, typename Store>
  static void add_channel(pb::Model::Animation& animation, uint32_t node,
                          Channel::Property property, std::span<Key> keys, double ticks_per_second,
                          Store store) {
    if (keys.empty()) return;
    Channel& channel = *animation.add_channels();
    channel.set_node(node);
    channel.set_property(property);
    for (const Key& key : keys) {
      channel.add_times(static_cast<float>(key.mTime / ticks_per_second));
      store(key, *channel.mutable_values());
    }
  }

  void add_channels(const aiAnimation& stated, pb::Model::Animation& animation) {
    const double rate = stated.mTicksPerSecond > 0 ? stated.mTicksPerSecond : 25;
    const auto store_vector = [](const aiVectorKey& key, auto& values) {
      for (const float number : {key.mValue.x, key.mValue.y, key.mValue.z}) values.Add(number);
    };
    glm::quat correction(1, 0, 0, 0);
    const auto store_rotation = [&correction](const aiQuatKey& key, auto& values) {
      const glm::quat turn =
          glm::quat(key.mValue.w, key.mValue.x, key.mValue.y, key.mValue.z) * correction;
      for (const float number : {turn.x, turn.y, turn.z, turn.w}) values.Add(number);
    };
    for (const aiNodeAnim* keys : std::span(stated.mChannels, stated.mNumChannels)) {
      const NodeIndex node = node_named(keys->mNodeName.C_Str());
      if (!node) {
        const std::string name = readable_name(keys->mNodeName.C_Str());
        builder_.warn("not played: the animation of " + in_quotes(name));
        continue;
      }
      correction = key_corrections_.try_emplace(keys->mNodeName.C_Str(), 1, 0, 0, 0).first->second;
      add_channel(animation, *node, Channel::PROPERTY_TRANSLATION,
                  std::span(keys->mPositionKeys, keys->mNumPositionKeys), rate, store_vector);
      add_channel(animation, *node, Channel::PROPERTY_ROTATION,
                  std::span(keys->mRotationKeys, keys->mNumRotationKeys), rate, store_rotation);
      add_channel(animation, *node, Channel::PROPERTY_SCALE,
                  std::span(keys->mScalingKeys, keys->mNumScalingKeys), rate, store_vector);
    }
    for (const aiMeshMorphAnim* keys :
         std::span(stated.mMorphMeshChannels, stated.mNumMorphMeshChannels)) {
      add_morph_channel(*keys, rate, animation);
    }
  }

  void add_morph_channel(const aiMeshMorphAnim& keys, double rate,
                         pb::Model::Animation& animation) {
    // Assimp names the channel "NODE*NUMBER".
    const std::string name = keys.mName.C_Str();
    const NodeIndex node = node_named(name.substr(0, name.rfind('*')));
    const unsigned targets = node ? builder_.node(*node).morph_weights_size() : 0;
    if (targets == 0) return builder_.warn("not played: the morph animation of " + in_quotes(name));
    // A key lists only some morph targets, so each target is interpolated between its own keys.
    const std::span all(keys.mKeys, keys.mNumKeys);
    std::vector<std::map<double, double>> curves(targets);
    for (const aiMeshMorphKey& key : all) {
      for (unsigned i = 0; i < key.mNumValuesAndWeights; ++i) {
        if (key.mValues[i] < targets) curves[key.mValues[i]][key.mTime] = key.mWeights[i];
      }
    }
    add_channel(animation, *node, Channel::PROPERTY_MORPH_WEIGHTS, all, rate,
                [&](const aiMeshMorphKey& key, auto& values) {
                  for (const auto& curve : curves) values.Add(value_at(curve, key.mTime));
                });
  }

  static float value_at(const std::map<double, double>& curve, double time) {
    if (curve.empty()) return 0;
    auto after = curve.lower_bound(time);
    const auto before = after == curve.begin() ? after : std::prev(after);
    if (after == curve.end() || after == before) return static_cast<float>(before->second);
    const double share = (time - before->first) / (after->first - before->first);
    return static_cast<float>(glm::mix(before->second, after->second, share));
  }

  CameraAndLights camera_and_lights() const {
    CameraAndLights mounts;
    for (const FileNotes::Camera& camera : file_.notes.cameras) {
      const NodeIndex node = node_named(camera.node);
      if (node && !mounts.camera) mounts.camera = mounted_camera(camera.fov, *node);
    }
    for (const aiLight* light : std::span(scene_.mLights, scene_.mNumLights)) {
      const NodeIndex node = node_named(light->mName.C_Str());
      if (!node || light->mType == aiLightSource_AMBIENT) continue;
      const aiColor3D& color = light->mColorDiffuse;
      MountedLight& mounted = mounts.lights.emplace_back(
          MountedLight{.mount = {*node, looking(light->mPosition, light->mDirection, light->mUp)},
                       .is_directional = light->mType == aiLightSource_DIRECTIONAL,
                       .color = {color.r, color.g, color.b}});
      if (light->mType != aiLightSource_SPOT) continue;
      mounted.inner_angle = light->mAngleInnerCone / 2;
      mounted.outer_angle = light->mAngleOuterCone / 2;
      if (file_.is_fbx) continue;
      // A Collada spot has one cone angle. Assimp reports it as the inner angle, and guesses an
      // outer one.
      mounted.outer_angle = mounted.inner_angle;
      mounted.inner_angle *= 1 - pb::Light::Spot().softness();
    }
    return mounts;
  }

  MountedCamera mounted_camera(double fov, uint32_t node) const {
    // An FBX camera looks down its node's x.
    MountedCamera mounted{{node, file_.is_fbx ? looking({}, {1, 0, 0}, {0, 1, 0}) : glm::dmat4(1)}};
    mounted.lens.set_fov(fov);
    return mounted;
  }

  AssimpFile file_;
  const aiScene& scene_;
  Builder& builder_;
  AssimpMaterials materials_;
  std::vector<std::pair<const aiNode*, uint32_t>> placed_;
  std::map<std::string, uint32_t> by_name_;
  std::map<std::string, glm::dquat> key_corrections_;
  std::map<std::vector<const aiMesh*>, std::optional<MeshRef>> rigid_meshes_;
};

}  // namespace

void import_fbx(std::string bytes, Builder& builder) {
  AssimpImporter(load_fbx(std::move(bytes)), builder).run();
}

void import_collada(const std::string& bytes, Builder& builder) {
  AssimpImporter(load_collada(bytes), builder).run();
}

}  // namespace chiaro::importer
