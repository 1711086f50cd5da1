#include "proto/schema/check_asset.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "proto/base/array.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro {
namespace {

bool is_sane(double number) { return std::abs(number) <= limits::magnitude; }

// An optional array with `width` floats per vertex.
void check_floats(std::string_view bytes, size_t vertices, size_t width, std::string_view name) {
  if (bytes.empty()) return;
  if (bytes.size() != vertices * width * sizeof(float)) {
    reject("the {} take {} bytes, but {} vertices need {}", name, bytes.size(), vertices,
           vertices * width * sizeof(float));
  }
  for (size_t i = 0; i < vertices * width; ++i) {
    const auto number = element_at<float>(bytes, i);
    if (is_sane(number)) continue;
    reject("the {} hold {} at vertex {}; numbers must be finite and at most {:g}", name,
           std::isnan(number) ? "NaN" : fmt::format("{:g}", number), i / width, limits::magnitude);
  }
}

template <typename Numbers>
void check_numbers(const Numbers& numbers, std::initializer_list<int> sizes,
                   std::string_view name) {
  if (std::ranges::count(sizes, numbers.size()) == 0) {
    reject("{} has {} numbers, not {}", name, numbers.size(), std::max(sizes));
  }
  if (!std::ranges::all_of(numbers, is_sane)) reject("{} holds NaN or a huge number", name);
}

void check_index(uint32_t index, int size, std::string_view name) {
  if (index >= static_cast<uint32_t>(size)) {
    reject("{} index {} is out of range; there are {}", name, index, size);
  }
}

size_t check_triangles(const pb::Mesh& mesh, size_t vertices) {
  const size_t triangles = mesh.indices().size() / 12;
  if (mesh.indices().size() % 12 != 0) reject("the indices do not make whole triangles");
  if (triangles == 0) reject("the mesh has no triangles");
  if (triangles > limits::mesh_triangles) {
    fail(Code::exhausted, "{} triangles in one mesh are more than the limit of {}", triangles,
         limits::mesh_triangles);
  }
  for (size_t i = 0; i < triangles * 3; ++i) {
    const auto index = element_at<uint32_t>(mesh.indices(), i);
    if (index < vertices) continue;
    reject("vertex index {} in triangle {} is out of range; there are {} vertices", index, i / 3,
           vertices);
  }
  return triangles;
}

uint32_t check_skinning(const pb::Mesh& mesh, size_t vertices) {
  const size_t count = mesh.joints().size() / sizeof(uint16_t);
  const size_t influences = count / vertices;
  if (mesh.joints().size() * 2 != mesh.weights().size() || influences > max_influences) {
    reject("joints and weights must pair up, at most {} to a vertex", max_influences);
  }
  check_floats(mesh.weights(), vertices, influences, "weights");
  uint32_t joints = 0;
  for (size_t i = 0; i < count; ++i) {
    if (element_at<float>(mesh.weights(), i) == 0) continue;
    joints = std::max<uint32_t>(joints, element_at<uint16_t>(mesh.joints(), i) + 1);
  }
  return joints;
}

void check_material(const pb::Material& material) {
  check_numbers(material.base_color(), {0, 4}, "a base colour");
  check_numbers(std::vector{material.alpha_cutoff(), material.normal_scale()}, {2}, "a material");
  if (!pb::Material::AlphaMode_IsValid(material.alpha_mode())) reject("unknown alpha mode");
  for (const auto& [present, map] :
       {std::pair{material.has_base_color_map(), &material.base_color_map()},
        std::pair{material.has_normal_map(), &material.normal_map()}}) {
    if (!present) continue;
    if (!is_digest(map->image())) reject("a material's image is not a digest");
    check_index(map->uv_set(), max_uv_sets, "UV set");
    check_numbers(map->transform(), {0, 6}, "a texture transform");
  }
}

void check_node(const pb::Model& model, int index, std::span<const MeshSummary> meshes) {
  const pb::Model::Node& node = model.nodes(index);
  if (node.has_parent()) check_index(node.parent(), index, "parent");
  check_numbers(node.translation(), {0, 3}, "its translation");
  check_numbers(node.rotation(), {0, 4}, "its rotation");
  check_numbers(node.scale(), {0, 3}, "its scale");
  if (!node.has_mesh()) return;
  check_index(node.mesh(), model.meshes_size(), "mesh");
  const MeshSummary& mesh = meshes[node.mesh()];
  if (node.materials_size() != mesh.submeshes) reject("each section needs one material");
  for (const uint32_t material : node.materials()) {
    check_index(material, model.materials_size(), "material");
  }
  check_numbers(node.morph_weights(), {0, mesh.morph_targets}, "its morph weights");
  if (!node.has_skin()) return;
  check_index(node.skin(), model.skins_size(), "skin");
  if (mesh.joints > 0)
    check_index(mesh.joints - 1, model.skins(node.skin()).joints_size(), "joint");
}

void check_channel(const pb::Model& model, const pb::Model::Channel& channel,
                   std::span<const MeshSummary> meshes) {
  using Channel = pb::Model::Channel;
  if (!Channel::Property_IsValid(channel.property()) ||
      !Channel::Interpolation_IsValid(channel.interpolation())) {
    reject("an animation has an unknown property or interpolation");
  }
  const pb::Model::Node& node = model.nodes(static_cast<int>(channel.node()));
  int64_t width = channel.property() == Channel::PROPERTY_ROTATION ? 4 : 3;
  if (channel.property() == Channel::PROPERTY_MORPH_WEIGHTS) {
    width = node.has_mesh() ? meshes[node.mesh()].morph_targets : 0;
  }
  if (channel.interpolation() == Channel::INTERPOLATION_CUBIC) width *= 3;
  if (channel.times().empty() || width == 0 ||
      width * channel.times_size() != channel.values_size()) {
    reject("an animation has {} numbers for {} keys", channel.values_size(), channel.times_size());
  }
  check_numbers(channel.times(), {channel.times_size()}, "an animation");
  check_numbers(channel.values(), {channel.values_size()}, "an animation");
  if (!std::ranges::is_sorted(channel.times())) reject("an animation's keys are out of order");
}

template <typename List>
void check_unique_names(const List& list, std::string_view what) {
  std::unordered_set<std::string_view> names;
  for (const auto& entry : list) {
    if (entry.name().empty() || !names.insert(entry.name()).second) {
      reject("each {} needs a name of its own, and \"{}\" is not one", what, entry.name());
    }
  }
}

}  // namespace

MeshSummary check_mesh(const pb::Mesh& mesh) {
  const size_t vertices = mesh.positions().size() / 12;
  const size_t triangles = check_triangles(mesh, vertices);
  check_floats(mesh.positions(), vertices, 3, "positions");
  check_floats(mesh.normals(), vertices, 3, "normals");
  check_floats(mesh.tangents(), vertices, 4, "tangents");
  check_floats(mesh.colors(), vertices, 4, "colours");
  if (mesh.uvs_size() > max_uv_sets) reject("a mesh has at most {} UV sets", max_uv_sets);
  for (const std::string& uvs : mesh.uvs()) check_floats(uvs, vertices, 2, "UVs");
  check_unique_names(mesh.attributes(), "attribute");
  for (const auto& attribute : mesh.attributes()) {
    check_floats(attribute.values(), vertices, 1, "attribute values");
  }
  for (const auto& target : mesh.morph_targets()) {
    check_floats(target.positions(), vertices, 3, "morph positions");
    check_floats(target.normals(), vertices, 3, "morph normals");
  }
  size_t covered = mesh.sections().empty() ? triangles : 0;
  for (const auto& section : mesh.sections()) covered += section.triangle_count();
  if (covered != triangles) reject("the sections hold {} of {} triangles", covered, triangles);
  return {.submeshes = std::max(mesh.sections_size(), 1),
          .morph_targets = mesh.morph_targets_size(),
          .joints = check_skinning(mesh, vertices)};
}

void check_vertices(const pb::Vertices& vertices) {
  const size_t count = vertices.positions().size() / 12;
  if (count == 0) reject("there are no positions");
  check_floats(vertices.positions(), count, 3, "positions");
  check_floats(vertices.normals(), count, 3, "normals");
}

void check_model(const pb::Model& model, std::span<const MeshSummary> meshes) {
  if (static_cast<size_t>(model.nodes_size()) > limits::frame_parts) {
    fail(Code::exhausted, "{} nodes are more than the limit of {}", model.nodes_size(),
         limits::frame_parts);
  }
  check_unique_names(model.materials(), "material");
  check_unique_names(model.nodes(), "node");
  check_unique_names(model.animations(), "animation");
  for (const pb::Material& material : model.materials()) check_material(material);
  for (const pb::Model::Skin& skin : model.skins()) {
    if (skin.joints_size() > 65536) reject("a skin has more than 65536 joints");
    for (const uint32_t joint : skin.joints()) check_index(joint, model.nodes_size(), "joint");
    check_numbers(skin.inverse_bind_matrices(), {skin.joints_size() * 16}, "a skin's bind pose");
  }
  for (int i = 0; i < model.nodes_size(); ++i) {
    try {
      check_node(model, i, meshes);
    } catch (const Error& error) {
      reject("node \"{}\": {}", model.nodes(i).name(), error.what());
    }
  }
  if (std::ranges::none_of(model.nodes(), &pb::Model::Node::has_mesh)) {
    reject("the model has no triangles");
  }
  for (const pb::Model::Animation& animation : model.animations()) {
    for (const auto& channel : animation.channels()) {
      check_index(channel.node(), model.nodes_size(), "animated node");
      try {
        check_channel(model, channel, meshes);
      } catch (const Error& error) {
        reject("node \"{}\" in \"{}\": {}", model.nodes(static_cast<int>(channel.node())).name(),
               animation.name(), error.what());
      }
    }
  }
}

}  // namespace chiaro
