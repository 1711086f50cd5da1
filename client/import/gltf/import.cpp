// The default scene of a glTF file: its nodes, meshes, skins, animations, camera and lights.
#include "client/import/gltf/import.h"

#include <glm/gtc/type_ptr.hpp>

#include "client/import/gltf/material.h"
#include "client/import/gltf/primitive.h"
#include "client/import/gltf/vrm.h"
#include "client/import/model/camera_and_lights.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

using Channel = pb::Model::Channel;

// True for extensions that we read, and for those that cannot affect a stylized picture.
bool can_draw_with(std::string_view extension) {
  static const std::set<std::string_view> known{
      "EXT_lights_image_based", "EXT_mesh_gpu_instancing",    "EXT_meshopt_compression",
      "EXT_texture_avif",       "EXT_texture_webp",           "KHR_animation_pointer",
      "KHR_lights_punctual",    "KHR_draco_mesh_compression", "KHR_mesh_quantization",
      "KHR_node_visibility",    "KHR_texture_basisu",         "KHR_texture_transform",
      "KHR_xmp_json_ld",        "MSFT_texture_dds",           "VRM"};
  return known.contains(extension) || extension.starts_with("KHR_materials_") ||
         extension.starts_with("VRMC_");
}

std::string name_or(const std::string& name, std::string_view kind, size_t index) {
  return name.empty() ? fmt::format("{}_{}", kind, index) : name;
}

pb::Camera lens_of(const tinygltf::Camera& stated) {
  pb::Camera camera;
  const bool is_orthographic = stated.type == "orthographic";
  if (is_orthographic) {
    camera.set_ortho_height(2 * std::abs(stated.orthographic.ymag));
  } else {
    camera.set_fov(glm::degrees(stated.perspective.yfov));
  }
  const double near = is_orthographic ? stated.orthographic.znear : stated.perspective.znear;
  const double far = is_orthographic ? stated.orthographic.zfar : stated.perspective.zfar;
  if (near >= 1 / limits::magnitude) camera.set_near(near);
  if (far > std::max(near, 1 / limits::magnitude) && far <= limits::magnitude) camera.set_far(far);
  return camera;
}

MountedLight light_of(const tinygltf::Light& stated, uint32_t node) {
  MountedLight mounted{{node}, stated.name, stated.type == "directional", glm::dvec3(1)};
  if (stated.color.size() == 3) mounted.color = glm::make_vec3(stated.color.data());
  mounted.intensity = stated.intensity;
  mounted.range = stated.range;
  if (stated.type == "spot") {
    mounted.inner_angle = stated.spot.innerConeAngle;
    mounted.outer_angle = stated.spot.outerConeAngle;
  }
  return mounted;
}

bool morphs_surface(const tinygltf::Primitive& primitive) {
  return std::ranges::any_of(primitive.targets, [](const auto& target) {
    return target.contains("TEXCOORD_0") || target.contains("TEXCOORD_1") ||
           target.contains("COLOR_0");
  });
}

class GltfImporter {
 public:
  GltfImporter(std::string bytes, Builder& builder)
      : builder_(builder),
        file_(std::move(bytes), builder.companions()),
        gltf_(file_.model()),
        materials_(file_, builder),
        placed_(gltf_.nodes.size()) {}

  void run() {
    for (const std::string& extension : gltf_.extensionsRequired) {
      if (can_draw_with(extension)) continue;
      reject("it requires the extension {}, which is not supported", one_line(extension));
    }
    find_parents();
    if (is_older_vrm(gltf_)) {
      root_ = builder_.add_node("facing", std::nullopt);
      set_numbers(builder_.node(*root_).mutable_rotation(), glm::dvec4(0, 1, 0, 0));
    }
    for (const int node : scene_nodes()) show(node);
    for (size_t i = 0; i < gltf_.animations.size(); ++i) add_animation(i);
    builder_.check();
    add_camera_and_lights(mounts_, builder_);
    add_vrm_styles(gltf_, materials_, builder_);
  }

 private:
  void find_parents() {
    parents_.assign(gltf_.nodes.size(), -1);
    for (size_t parent = 0; parent < gltf_.nodes.size(); ++parent) {
      for (const int child : gltf_.nodes[parent].children) {
        if (entry_at(parents_, child, "node") >= 0) reject("node {} has two parents", child);
        parents_[child] = static_cast<int>(parent);
      }
    }
  }

  // The scene's nodes, depth first, each once.
  std::vector<int> scene_nodes() const {
    std::vector<int> pending;
    if (gltf_.scenes.empty()) {
      for (size_t i = 0; i < parents_.size(); ++i) {
        if (parents_[i] < 0) pending.push_back(static_cast<int>(i));
      }
    } else {
      pending = entry_at(gltf_.scenes, std::max(gltf_.defaultScene, 0), "scene").nodes;
    }
    std::ranges::reverse(pending);
    std::vector<int> order;
    std::vector<bool> seen(parents_.size());
    while (!pending.empty()) {
      const int node = pending.back();
      pending.pop_back();
      const std::vector<int>& children = entry_at(gltf_.nodes, node, "node").children;
      if (seen[node]) continue;
      seen[node] = true;
      order.push_back(node);
      pending.insert(pending.end(), children.rbegin(), children.rend());
    }
    return order;
  }

  // Adds the node's transform to the model, after those of its ancestors.
  uint32_t place(int node) {
    entry_at(gltf_.nodes, node, "node");
    std::vector<int> chain;
    for (int link = node; link >= 0 && !placed_[link]; link = parents_[link]) {
      chain.push_back(link);
      if (chain.size() > parents_.size()) reject("node {} is its own ancestor", link);
    }
    for (; !chain.empty(); chain.pop_back()) {
      const int link = chain.back();
      const tinygltf::Node& stated = gltf_.nodes[link];
      const std::string name = name_or(stated.name, "node", link);
      const NodeIndex parent = parents_[link] >= 0 ? placed_[parents_[link]] : root_;
      if (!stated.matrix.empty()) {
        placed_[link] = builder_.add_node(name, parent, glm::make_mat4(stated.matrix.data()));
        continue;
      }
      placed_[link] = builder_.add_node(name, parent);
      pb::Model::Node& added = builder_.node(*placed_[link]);
      added.mutable_translation()->Assign(stated.translation.begin(), stated.translation.end());
      added.mutable_rotation()->Assign(stated.rotation.begin(), stated.rotation.end());
      added.mutable_scale()->Assign(stated.scale.begin(), stated.scale.end());
    }
    return *placed_[node];
  }

  void show(int node) {
    const uint32_t index = place(node);
    const tinygltf::Node& stated = gltf_.nodes[node];
    if (stated.mesh >= 0) attach_mesh(node);
    if (stated.camera >= 0 && (first_camera_ < 0 || stated.camera < first_camera_)) {
      first_camera_ = stated.camera;
      mounts_.camera = {{index}, lens_of(entry_at(gltf_.cameras, stated.camera, "camera"))};
    }
    if (!Json(stated.extensions, "KHR_node_visibility")["visible"].flag(true)) {
      pb::NodePose& pose = *builder_.object().add_nodes();
      pose.set_name(builder_.node(index).name());
      pose.set_visible(false);
      hidden_.insert(node);
    }
    if (hidden_.contains(parents_[node])) hidden_.insert(node);
    const Json light = Json(stated.extensions, "KHR_lights_punctual")["light"];
    if (light && !hidden_.contains(node)) {
      mounts_.lights.push_back(light_of(entry_at(gltf_.lights, light.index(), "light"), index));
    }
  }

  void attach_mesh(int node) {
    const tinygltf::Node& stated = gltf_.nodes[node];
    const tinygltf::Mesh& mesh = entry_at(gltf_.meshes, stated.mesh, "mesh");
    if (!meshes_.contains(stated.mesh)) meshes_[stated.mesh] = add_mesh(stated.mesh);
    const std::optional<MeshRef>& use = meshes_[stated.mesh];
    if (!use) return;
    const Json instances = Json(stated.extensions, "EXT_mesh_gpu_instancing")["attributes"];
    mesh_nodes_[node] = instances ? add_instances(instances, *placed_[node])
                                  : std::vector<uint32_t>{*placed_[node]};
    std::vector<double> weights = stated.weights.empty() ? mesh.weights : stated.weights;
    if (!weights.empty()) weights.resize(use->morph_targets);
    const bool is_skinned = stated.skin >= 0 && std::ranges::any_of(mesh.primitives, [](auto& one) {
                              return one.attributes.contains("JOINTS_0");
                            });
    for (const uint32_t index : mesh_nodes_[node]) {
      builder_.attach_mesh(index, *use);
      builder_.node(index).mutable_morph_weights()->Assign(weights.begin(), weights.end());
      if (!is_skinned) continue;
      const uint32_t skin = use_skin(stated.skin);
      builder_.node(index).set_skin(skin);
    }
  }

  std::optional<MeshRef> add_mesh(int mesh) {
    try {
      Geometry whole;
      for (const tinygltf::Primitive& primitive : gltf_.meshes[mesh].primitives) {
        if (primitive.mode > TINYGLTF_MODE_TRIANGLE_FAN) reject("unknown mode {}", primitive.mode);
        if (primitive.mode < TINYGLTF_MODE_TRIANGLES) {
          builder_.warn(primitive.mode == 0 ? "not drawn: points" : "not drawn: lines");
        } else if (!primitive.attributes.contains("POSITION")) {
          builder_.warn("not drawn: a primitive without positions");
        } else if (Geometry part = read_primitive(file_, primitive); !part.indices.empty()) {
          if (morphs_surface(primitive)) builder_.warn("not read: morphs of UVs and colours");
          // MToon ignores vertex colours, and avatars keep masks in them.
          if (is_mtoon(gltf_, primitive.material)) part.streams.erase({Stream::colors});
          add_submesh(whole, std::move(part), materials_.use(primitive.material));
        }
      }
      return builder_.add_mesh(std::move(whole));
    } catch (const Error& error) {
      const std::string& name = gltf_.meshes[mesh].name;
      reject("mesh {}: {}", name.empty() ? std::to_string(mesh) : in_quotes(name), error.what());
    }
  }

  std::vector<uint32_t> add_instances(const Json& attributes, uint32_t parent) {
    // All attributes give the count, since a file may have only custom ones.
    size_t count = 0;
    for (const std::string& name : attributes.keys()) {
      count =
          std::max(count, entry_at(gltf_.accessors, attributes[name].index(), "accessor").count);
    }
    builder_.check_room_for_nodes(count);
    const auto read = [&](const char* name, size_t width) {
      return attributes[name] ? file_.floats(attributes[name].index(), width)
                              : std::vector<float>();
    };
    const std::vector<float> translations = read("TRANSLATION", 3);
    const std::vector<float> rotations = read("ROTATION", 4);
    const std::vector<float> scales = read("SCALE", 3);
    std::vector<uint32_t> nodes;
    for (size_t i = 0; i < count; ++i) {
      nodes.push_back(
          builder_.add_node(fmt::format("{}_{}", builder_.node(parent).name(), i), parent));
      const auto copy = [&](const std::vector<float>& numbers, size_t width, auto* field) {
        if (numbers.empty()) return;
        if (numbers.size() != count * width) reject("instance attributes differ in length");
        field->Assign(numbers.data() + i * width, numbers.data() + (i + 1) * width);
      };
      pb::Model::Node& added = builder_.node(nodes.back());
      copy(translations, 3, added.mutable_translation());
      copy(rotations, 4, added.mutable_rotation());
      copy(scales, 3, added.mutable_scale());
    }
    return nodes;
  }

  uint32_t use_skin(int index) {
    const tinygltf::Skin& stated = entry_at(gltf_.skins, index, "skin");
    const auto [entry, is_new] = skins_.try_emplace(index, builder_.model().skins_size());
    if (!is_new) return entry->second;
    pb::Model::Skin& skin = *builder_.model().add_skins();
    for (const int joint : stated.joints) skin.add_joints(place(joint));
    std::vector<float> matrices;
    if (stated.inverseBindMatrices >= 0) {
      matrices = file_.floats(stated.inverseBindMatrices, 16);
      matrices.resize(std::min(matrices.size(), stated.joints.size() * 16));
    } else {
      for (size_t i = 0; i < stated.joints.size() * 16; ++i) matrices.push_back(i % 16 % 5 == 0);
    }
    skin.mutable_inverse_bind_matrices()->Assign(matrices.begin(), matrices.end());
    return entry->second;
  }

  Channel read_channel(const tinygltf::AnimationSampler& sampler, Channel::Property property) {
    Channel channel;
    channel.set_property(property);
    if (sampler.interpolation == "STEP") {
      channel.set_interpolation(Channel::INTERPOLATION_STEP);
    } else if (sampler.interpolation == "CUBICSPLINE") {
      channel.set_interpolation(Channel::INTERPOLATION_CUBIC);
    } else if (sampler.interpolation != "LINEAR") {
      reject("unknown interpolation {}", in_quotes(one_line(sampler.interpolation)));
    }
    size_t width = property == Channel::PROPERTY_ROTATION ? 4 : 3;
    if (property == Channel::PROPERTY_MORPH_WEIGHTS) width = 1;
    const std::vector<float> times = file_.floats(sampler.input, 1);
    const std::vector<float> values = file_.floats(sampler.output, width);
    channel.mutable_times()->Assign(times.begin(), times.end());
    channel.mutable_values()->Assign(values.begin(), values.end());
    return channel;
  }

  void add_animation(size_t index) {
    static const std::map<std::string, Channel::Property> properties{
        {"translation", Channel::PROPERTY_TRANSLATION},
        {"rotation", Channel::PROPERTY_ROTATION},
        {"scale", Channel::PROPERTY_SCALE},
        {"weights", Channel::PROPERTY_MORPH_WEIGHTS}};
    const tinygltf::Animation& stated = gltf_.animations[index];
    pb::Model::Animation animation;
    for (const tinygltf::AnimationChannel& target : stated.channels) {
      const auto property = properties.find(target.target_path);
      if (property == properties.end() || target.target_node < 0) {
        builder_.warn("not played: animation of anything but nodes' poses and morph weights");
        continue;
      }
      const NodeIndex node = entry_at(placed_, target.target_node, "animated node");
      if (!node) continue;
      std::vector<uint32_t> nodes{*node};
      if (property->second == Channel::PROPERTY_MORPH_WEIGHTS) {
        nodes = mesh_nodes_[target.target_node];
        if (nodes.empty() || meshes_[gltf_.nodes[target.target_node].mesh]->morph_targets == 0) {
          continue;
        }
      }
      Channel channel =
          read_channel(entry_at(stated.samplers, target.sampler, "sampler"), property->second);
      for (const uint32_t animated : nodes) {
        channel.set_node(animated);
        *animation.add_channels() = channel;
      }
    }
    builder_.add_animation(std::move(animation), name_or(stated.name, "animation", index));
  }

  Builder& builder_;
  GltfFile file_;
  const tinygltf::Model& gltf_;
  GltfMaterials materials_;
  CameraAndLights mounts_;
  int first_camera_ = -1;
  NodeIndex root_;
  // These are indexed by the file's node, mesh or skin numbers.
  std::vector<int> parents_;
  std::vector<NodeIndex> placed_;
  std::set<int> hidden_;
  std::map<int, std::vector<uint32_t>> mesh_nodes_;
  std::map<int, std::optional<MeshRef>> meshes_;
  std::map<int, uint32_t> skins_;
};

}  // namespace

void import_gltf(std::string bytes, Builder& builder) {
  GltfImporter(std::move(bytes), builder).run();
}

}  // namespace chiaro::importer
