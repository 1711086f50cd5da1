#include "client/import/gltf/primitive.h"

#include <draco/compression/decode.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>

#include "client/import/model/tokenizer.h"

namespace chiaro::importer {
namespace {

std::optional<StreamId> stream_named(std::string_view name) {
  if (name == "POSITION") return {{Stream::positions}};
  if (name == "NORMAL") return {{Stream::normals}};
  if (name == "TANGENT") return {{Stream::tangents}};
  if (name == "COLOR_0") return {{Stream::colors}};
  if (name.starts_with('_') && name.size() > 1) {
    return {{Stream::attribute, 0, lower_case(name.substr(1))}};
  }
  for (const auto& [prefix, kind] : {std::pair<std::string_view, Stream>{"TEXCOORD_", Stream::uvs},
                                     {"JOINTS_", Stream::joints},
                                     {"WEIGHTS_", Stream::weights}}) {
    constexpr uint8_t most_sets = 8;
    uint8_t set = 0;
    if (name.starts_with(prefix) && parse_word(name.substr(prefix.size()), set) &&
        set < most_sets) {
      return {{kind, set}};
    }
  }
  return std::nullopt;
}

std::unique_ptr<draco::Mesh> decode_draco(std::string_view bytes) {
  draco::DecoderBuffer buffer;
  buffer.Init(bytes.data(), bytes.size());
  auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
  if (!decoded.ok()) reject("its Draco data is damaged: {}", decoded.status().error_msg());
  check_triangle_count(decoded.value()->num_faces());
  return std::move(decoded).value();
}

std::vector<float> draco_floats(const draco::Mesh& mesh, int id, size_t width, float one) {
  const draco::PointAttribute* attribute = mesh.GetAttributeByUniqueId(id);
  if (attribute == nullptr || static_cast<size_t>(attribute->num_components()) != width) {
    reject("its Draco data lacks attribute {}", id);
  }
  std::vector<float> values(mesh.num_points() * width);
  for (draco::PointIndex point(0); point < mesh.num_points(); ++point) {
    attribute->ConvertValue(attribute->mapped_index(point), static_cast<int8_t>(width),
                            &values[point.value() * width]);
  }
  // Draco scales integers only if its own flag is set, which encoders often leave to the accessor.
  if (one != 1 && !attribute->normalized() && draco::IsDataTypeIntegral(attribute->data_type())) {
    for (float& value : values) value = std::max(value / one, -1.0F);
  }
  return values;
}

std::vector<float> with_opaque_alpha(const std::vector<float>& colors) {
  std::vector<float> result;
  for (size_t i = 0; i * 3 < colors.size(); ++i) {
    push_vector(result, vec3_at(colors, i));
    result.push_back(1);
  }
  return result;
}

std::vector<uint32_t> triangle_list(std::vector<uint32_t> indices, int mode) {
  if (mode == TINYGLTF_MODE_TRIANGLES) {
    if (indices.size() % 3 != 0) reject("{} indices do not make whole triangles", indices.size());
    return indices;
  }
  check_triangle_count(std::max<size_t>(indices.size(), 2) - 2);
  std::vector<uint32_t> list;
  for (size_t i = 2; i < indices.size(); ++i) {
    const bool is_fan = mode == TINYGLTF_MODE_TRIANGLE_FAN;
    uint32_t a = indices[is_fan ? 0 : i - 2];
    uint32_t b = indices[i - 1];
    if (!is_fan && i % 2 == 1) std::swap(a, b);
    if (a != b && a != indices[i] && b != indices[i]) list.insert(list.end(), {a, b, indices[i]});
  }
  return list;
}

std::vector<uint32_t> read_indices(GltfFile& file, const tinygltf::Primitive& primitive,
                                   const draco::Mesh* compressed, size_t vertices) {
  std::vector<uint32_t> indices;
  if (compressed != nullptr) {
    for (draco::FaceIndex face(0); face < compressed->num_faces(); ++face) {
      for (const auto& point : compressed->face(face)) indices.push_back(point.value());
    }
    return indices;
  }
  if (primitive.attributes.contains(indices_attribute)) {
    indices = file.integers(primitive.attributes.at(indices_attribute));
  } else {
    indices.resize(vertices);
    std::iota(indices.begin(), indices.end(), 0);
  }
  return triangle_list(std::move(indices), primitive.mode);
}

void read_morph_targets(GltfFile& file, const tinygltf::Primitive& primitive, Geometry& geometry) {
  for (const auto& target : primitive.targets) {
    for (const auto& [name, kind] : {std::pair{"POSITION", Stream::morph_positions},
                                     std::pair{"NORMAL", Stream::morph_normals}}) {
      const auto accessor = target.find(name);
      if (accessor == target.end() || accessor->second < 0) continue;
      geometry.stream(kind, geometry.morph_targets) = file.floats(accessor->second, 3);
    }
    ++geometry.morph_targets;
  }
}

// Exporters leave NaN in the tangents of faces without UV area; the renderer can do without them.
void drop_unusable_tangents(Geometry& geometry) {
  if (!geometry.has(Stream::tangents)) return;
  const auto is_finite = [](float number) { return std::isfinite(number); };
  if (!geometry.has(Stream::normals) ||
      !std::ranges::all_of(geometry.stream(Stream::tangents), is_finite)) {
    geometry.streams.erase({Stream::tangents});
  }
}

}  // namespace

Geometry read_primitive(GltfFile& file, const tinygltf::Primitive& primitive) {
  const Json draco(primitive.extensions, "KHR_draco_mesh_compression");
  const auto compressed =
      draco ? decode_draco(file.view_bytes(draco["bufferView"].index())) : nullptr;
  Geometry geometry;
  for (const auto& [name, accessor] : primitive.attributes) {
    const std::optional<StreamId> id = stream_named(name);
    if (!id || (id->kind == Stream::attribute && file.width_of(accessor) != 1)) continue;
    const bool is_rgb = id->kind == Stream::colors && file.width_of(accessor) == 3;
    const size_t width = is_rgb ? 3 : width_of(id->kind);
    std::vector<float>& values = geometry.streams[*id];
    if (const Json draco_id = draco["attributes"][name]) {
      const float one = normalization_scale(entry_at(file.model().accessors, accessor, "accessor"));
      values = draco_floats(*compressed, draco_id.index(), width, one);
    } else {
      values = file.floats(accessor, width);
    }
    if (is_rgb) values = with_opaque_alpha(values);
  }
  geometry.indices = read_indices(file, primitive, compressed.get(), geometry.vertex_count());
  read_morph_targets(file, primitive, geometry);
  drop_unusable_tangents(geometry);
  check_geometry(geometry);
  if (compressed != nullptr || primitive.attributes.contains(indices_attribute)) {
    order_vertices(geometry);
  } else {
    weld_vertices(geometry);
  }
  return geometry;
}

}  // namespace chiaro::importer
