#include "client/import/model/builder.h"

#include <algorithm>
#include <numeric>

#include "client/import/mesh/normals.h"
#include "client/import/model/transform.h"
#include "proto/base/array.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"

namespace chiaro::importer {
namespace {

constexpr size_t most_warnings = 40;

void check_result_size(size_t bytes) {
  // Protocol Buffers cannot write a larger message.
  constexpr size_t limit = 2000 * limits::mebibyte;
  if (bytes > limit) reject("its meshes and images take more than the limit of {} bytes", limit);
}

std::string printable(std::string_view name) {
  return one_line(trimmed(is_utf8(name) ? std::string(name) : decode_text(name)));
}

// Keeps each vertex's heaviest joints, and scales their weights to a sum of 1.
void pack_skinning(Geometry& geometry, pb::Mesh& mesh) {
  std::vector<std::pair<const float*, const float*>> sets;
  for (int set = 0; geometry.has(Stream::joints, set) && geometry.has(Stream::weights, set);
       ++set) {
    sets.emplace_back(geometry.stream(Stream::joints, set).data(),
                      geometry.stream(Stream::weights, set).data());
  }
  if (sets.empty()) return;
  const size_t kept = std::min(sets.size() * 4, max_influences);
  std::vector<uint16_t> joints;
  std::vector<float> weights;
  std::vector<std::pair<float, float>> influences;
  for (size_t vertex = 0, count = geometry.vertex_count(); vertex < count; ++vertex) {
    influences.clear();
    for (const auto& [set_joints, set_weights] : sets) {
      for (size_t i = vertex * 4; i < vertex * 4 + 4; ++i) {
        if (set_joints[i] < 0 || set_joints[i] > UINT16_MAX)
          reject("a joint index is out of range");
        influences.emplace_back(std::max(set_weights[i], 0.0F), set_joints[i]);
      }
    }
    std::ranges::sort(influences, std::greater());
    influences.resize(kept);
    float sum = 0;
    for (const auto& influence : influences) sum += influence.first;
    for (const auto& [weight, joint] : influences) {
      joints.push_back(weight > 0 ? static_cast<uint16_t>(joint) : 0);
      weights.push_back(weight > 0 ? weight / sum : 0);
    }
  }
  mesh.set_joints(packed(joints));
  mesh.set_weights(packed(weights));
}

void pack_mesh(Geometry geometry, pb::Mesh& mesh) {
  mesh.set_indices(packed(geometry.indices));
  for (const Submesh& submesh : geometry.submeshes) {
    mesh.add_sections()->set_triangle_count(submesh.triangles);
  }
  for (int i = 0; i < geometry.morph_targets; ++i) mesh.add_morph_targets();
  for (const auto& [id, numbers] : geometry.streams) {
    switch (id.kind) {
      case Stream::positions: mesh.set_positions(packed(numbers)); break;
      case Stream::normals: mesh.set_normals(packed(numbers)); break;
      case Stream::tangents: mesh.set_tangents(packed(numbers)); break;
      case Stream::colors: mesh.set_colors(packed(numbers)); break;
      case Stream::uvs:
        while (mesh.uvs_size() < id.set) mesh.add_uvs(packed(std::vector<float>(numbers.size())));
        mesh.add_uvs(packed(numbers));
        break;
      case Stream::attribute:
        mesh.add_attributes()->set_name(printable(id.name));
        mesh.mutable_attributes()->rbegin()->set_values(packed(numbers));
        break;
      case Stream::morph_positions:
        mesh.mutable_morph_targets(id.set)->set_positions(packed(numbers));
        break;
      case Stream::morph_normals:
        mesh.mutable_morph_targets(id.set)->set_normals(packed(numbers));
        break;
      case Stream::joints:
      case Stream::weights: break;
    }
  }
  pack_skinning(geometry, mesh);
}

void set_transform(pb::Model::Node& node, const Transform& transform) {
  const Transform identity;
  if (transform.translation != identity.translation) {
    set_numbers(node.mutable_translation(), transform.translation);
  }
  if (transform.rotation != identity.rotation) {
    set_numbers(node.mutable_rotation(), xyzw(transform.rotation));
  }
  if (transform.scale != identity.scale) set_numbers(node.mutable_scale(), transform.scale);
}

}  // namespace

std::string UniqueNames::take(std::string_view wanted, std::string_view fallback) {
  std::string base = printable(wanted);
  if (base.empty()) base = printable(fallback);
  std::string name = base;
  while (!taken_.try_emplace(name, 1).second) name = fmt::format("{}_{}", base, ++taken_[base]);
  return name;
}

Builder::Builder(std::filesystem::path file, CompanionReader companions)
    : file_(std::move(file)), companions_(std::move(companions)) {
  scene().add_objects()->set_name(UniqueNames().take(file_.stem().string(), "model"));
  // `animation: none` means the rest pose.
  animation_names_.take("none", "");
}

void Builder::warn(const std::string& text) {
  if (warnings_.size() > most_warnings || std::ranges::count(warnings_, text) > 0) return;
  warnings_.push_back(warnings_.size() < most_warnings ? text : "further warnings are left out");
}

std::string Builder::add_blob(std::string bytes) {
  if (bytes.size() > limits::blob_bytes) {
    reject("a mesh or image is larger than the limit of {} bytes", limits::blob_bytes);
  }
  std::string digest = digest_of(bytes);
  if (!digests_.insert(digest).second) return digest;
  blob_bytes_ += bytes.size();
  result_.add_blobs(std::move(bytes));
  return digest;
}

std::string Builder::raw_image(Pixels pixels) {
  pb::Asset asset;
  asset.mutable_image()->set_width(pixels.width);
  asset.mutable_image()->set_height(pixels.height);
  asset.mutable_image()->set_pixels(std::move(pixels.rgba));
  return asset.SerializeAsString();
}

std::string Builder::add_image(std::string_view label, const std::function<std::string()>& load) {
  check_result_size(blob_bytes_);
  try {
    return add_blob(load());
  } catch (const Error& error) {
    warn(fmt::format("texture {} is left out: {}", in_quotes(printable(label)), error.what()));
    return {};
  }
}

std::string Builder::image_blob(std::string bytes) {
  return is_png_or_jpeg(bytes) ? std::move(bytes) : raw_image(decode_pixels(bytes));
}

std::string Builder::read_companion(const std::string& name) const {
  auto bytes = companions_(name);
  if (!bytes) bytes = companions_(unescaped(name));
  if (!bytes) reject("the file is missing");
  return std::move(*bytes);
}

uint32_t Builder::add_material(pb::Material material, std::string_view name) {
  material.set_name(material_names_.take(name, "material"));
  *model_.add_materials() = std::move(material);
  return model_.materials_size() - 1;
}

std::optional<MeshRef> Builder::add_mesh(Geometry geometry) {
  check_result_size(blob_bytes_);
  check_geometry(geometry);
  if (geometry.indices.empty()) return std::nullopt;
  MeshRef use{static_cast<uint32_t>(model_.meshes_size()), {}, geometry.morph_targets};
  std::span<uint32_t> rest = geometry.indices;
  for (const Submesh& submesh : geometry.submeshes) {
    use.materials.push_back(submesh.material);
    // Artists order blended faces by hand, back to front.
    const pb::Material& material = model_.materials(static_cast<int>(submesh.material));
    if (material.alpha_mode() != pb::Material::ALPHA_MODE_BLEND) {
      order_triangles(rest.first(submesh.triangles * 3));
    }
    rest = rest.subspan(submesh.triangles * 3);
  }
  complete_normals(geometry);
  order_vertices(geometry);
  complete_morph_normals(geometry);

  pb::Asset asset;
  pack_mesh(std::move(geometry), *asset.mutable_mesh());
  summaries_.push_back(check_mesh(asset.mesh()));
  if (asset.ByteSizeLong() > limits::blob_bytes) {
    reject("a mesh takes more than the limit of {} bytes", limits::blob_bytes);
  }
  model_.add_meshes(add_blob(asset.SerializeAsString()));
  return use;
}

void Builder::check_room_for_nodes(size_t count) const {
  if (model_.nodes_size() + count <= limits::frame_parts) return;
  reject("there are more than the limit of {} nodes", limits::frame_parts);
}

uint32_t Builder::add_node(std::string_view name, NodeIndex parent) {
  check_room_for_nodes(1);
  pb::Model::Node& added = *model_.add_nodes();
  added.set_name(node_names_.take(name, "node"));
  if (parent) added.set_parent(*parent);
  return model_.nodes_size() - 1;
}

uint32_t Builder::add_node(std::string_view name, NodeIndex parent, const glm::dmat4& matrix) {
  const Decomposed parts = decompose(matrix);
  if (parts.inner) {
    parent = add_node(fmt::format("{} shear", name), parent);
    set_transform(node(*parent), parts.outer);
  }
  const uint32_t index = add_node(name, parent);
  set_transform(node(index), parts.inner ? Transform{.rotation = *parts.inner} : parts.outer);
  return index;
}

void Builder::attach_mesh(uint32_t node_index, const MeshRef& use) {
  node(node_index).set_mesh(use.mesh);
  node(node_index).mutable_materials()->Assign(use.materials.begin(), use.materials.end());
}

void Builder::add_animation(pb::Model::Animation animation, std::string_view name) {
  if (animation.channels().empty()) return;
  animation.set_name(animation_names_.take(name, "animation"));
  *model_.add_animations() = std::move(animation);
}

void Builder::check() const {
  if (model_.meshes().empty()) {
    reject("the model has no triangles{}", warnings_.empty() ? "" : " (" + warnings_[0] + ")");
  }
  check_model(model_, summaries_);
}

pb::ImportResult Builder::finish() && {
  check();
  pb::Asset asset;
  *asset.mutable_model() = std::move(model_);
  object().set_model(add_blob(asset.SerializeAsString()));
  validate_scene(scene());
  for (const std::string& warning : warnings_) {
    result_.add_warnings(one_line(file_.string() + ": " + warning, limits::text_bytes));
  }
  check_result_size(result_.ByteSizeLong());
  return std::move(result_);
}

}  // namespace chiaro::importer
