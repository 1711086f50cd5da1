#include <algorithm>
#include <cmath>
#include <glm/vec2.hpp>
#include <numeric>

#include <set>

#include "client/import/mesh/polygon.h"
#include "client/import/plain/model.h"
#include "client/import/plain/ply_table.h"
#include "proto/base/error.h"

namespace chiaro::importer {
namespace {

using Names = std::initializer_list<std::string_view>;

// Hands out an element's properties, and remembers which had a meaning.
class Columns {
 public:
  explicit Columns(const PlyElement& element) : element_(element) {}

  const PlyProperty* take(Names names, bool is_list = false) {
    for (const PlyProperty& property : element_.properties) {
      if (property.is_list != is_list || std::ranges::count(names, property.name) == 0) continue;
      taken_.insert(&property);
      return &property;
    }
    return nullptr;
  }

  // Empty unless all three are there.
  std::vector<glm::dvec3> take_vectors(Names x_names, Names y_names, Names z_names) {
    const PlyProperty* x = take(x_names);
    const PlyProperty* y = take(y_names);
    const PlyProperty* z = take(z_names);
    std::vector<glm::dvec3> vectors;
    for (size_t i = 0; x != nullptr && y != nullptr && z != nullptr && i < element_.rows; ++i) {
      vectors.emplace_back(x->values[i], y->values[i], z->values[i]);
    }
    return vectors;
  }

  std::vector<glm::vec4> take_colors() {
    const Names red{"red", "diffuse_red", "r"};
    const auto stored =
        take_vectors(red, {"green", "diffuse_green", "g"}, {"blue", "diffuse_blue", "b"});
    if (stored.empty()) return {};
    double full = take(red)->type == PlyType::uint16 ? 65535 : 255;
    const auto is_unit = [](const glm::dvec3& c) { return std::max({c.r, c.g, c.b}) <= 2; };
    if (take(red)->type >= PlyType::float32 && std::ranges::all_of(stored, is_unit)) full = 1;
    const PlyProperty* alpha = take({"alpha", "diffuse_alpha", "a"});
    std::vector<glm::vec4> colors;
    for (size_t i = 0; i < stored.size(); ++i) {
      const double opacity = alpha != nullptr ? std::min(alpha->values[i] / full, 1.0) : 1;
      colors.push_back(linear_color({stored[i] / full, opacity}));
    }
    return colors;
  }

  bool is_taken(const PlyProperty& property) const { return taken_.contains(&property); }

 private:
  const PlyElement& element_;
  std::set<const PlyProperty*> taken_;
};

std::vector<glm::dvec3> read_vertices(const PlyElement& element, PlainPart& part) {
  Columns columns(element);
  Geometry& geometry = part.geometry;
  std::vector<glm::dvec3> points = columns.take_vectors({"x"}, {"y"}, {"z"});
  if (points.size() != element.rows) reject("the vertices lack x, y or z");
  set_positions(part, points);
  for (const glm::dvec3& normal : columns.take_vectors({"nx"}, {"ny"}, {"nz"})) {
    push_vector(geometry.stream(Stream::normals), normal);
  }
  for (const glm::vec4& color : columns.take_colors()) {
    push_vector(geometry.stream(Stream::colors), color);
  }
  const PlyProperty* u = columns.take({"s", "u", "texture_u", "texture_s"});
  const PlyProperty* v = columns.take({"t", "v", "texture_v", "texture_t"});
  for (size_t i = 0; u != nullptr && v != nullptr && i < element.rows; ++i) {
    push_vector(geometry.stream(Stream::uvs), glm::dvec2(u->values[i], 1 - v->values[i]));
  }
  for (const PlyProperty& property : element.properties) {
    if (property.is_list || columns.is_taken(property) || property.name.empty()) continue;
    // Scanners mark unknown measurements with NaN, which is no reason to refuse the shape.
    std::vector<float>& values = geometry.streams[{Stream::attribute, 0, property.name}];
    values.clear();
    for (const double value : property.values) {
      values.push_back(std::abs(value) < 1e12 ? static_cast<float>(value) : 0);
    }
  }
  std::vector<uint32_t> file_indices(points.size());
  std::iota(file_indices.begin(), file_indices.end(), 0);
  set_file_indices(geometry, file_indices);
  return points;
}

uint32_t checked_index(double index, size_t vertices) {
  if (index >= 0 && index < static_cast<double>(vertices)) return static_cast<uint32_t>(index);
  reject("vertex index {} is out of range; there are {} vertices", index, vertices);
}

const PlyProperty& index_lists(Columns& columns) {
  const PlyProperty* lists = columns.take({"vertex_indices", "vertex_index"}, true);
  if (lists == nullptr) reject("the faces have no `vertex_indices`");
  return *lists;
}

// A negative index starts a new strip.
void read_strips(const PlyElement& element, Geometry& geometry) {
  Columns columns(element);
  const PlyProperty& lists = index_lists(columns);
  const size_t vertices = geometry.vertex_count();
  auto value = lists.values.begin();
  for (const uint32_t size : lists.sizes) {
    uint32_t a = 0;
    uint32_t b = 0;
    for (size_t i = 0, length = 0; i < size; ++i, ++value) {
      length = *value == -1 ? 0 : length + 1;
      if (length == 0) continue;
      const uint32_t c = checked_index(*value, vertices);
      if (length >= 3 && a != b && b != c && a != c) {
        const bool odd = length % 2 == 1;
        geometry.indices.insert(geometry.indices.end(), {odd ? a : b, odd ? b : a, c});
      }
      a = std::exchange(b, c);
    }
  }
}

// Gives each corner of each face a vertex of its own, to hold the face's UVs and colour.
void spread_face_values(const PlyProperty& lists, const PlyProperty* uvs,
                        std::span<const glm::vec4> colors, Geometry& geometry) {
  if (uvs != nullptr) geometry.stream(Stream::uvs).clear();
  if (!colors.empty()) geometry.stream(Stream::colors).clear();
  size_t at = 0;
  for (size_t face = 0; face < lists.sizes.size(); ++face) {
    const bool has_uvs = uvs != nullptr && uvs->sizes[face] == lists.sizes[face] * 2;
    for (size_t i = 0; i < lists.sizes[face]; ++i) {
      if (!colors.empty()) push_vector(geometry.stream(Stream::colors), colors[face]);
      if (uvs == nullptr) continue;
      push_vector(geometry.stream(Stream::uvs),
                  has_uvs ? glm::dvec2(uvs->values[at + i * 2], 1 - uvs->values[at + i * 2 + 1])
                          : glm::dvec2(0));
    }
    if (uvs != nullptr) at += uvs->sizes[face];
  }
}

void read_faces(const PlyElement& element, std::span<const glm::dvec3> points, Geometry& geometry) {
  Columns columns(element);
  const PlyProperty& lists = index_lists(columns);
  const PlyProperty* uvs = columns.take({"texcoord"}, true);
  const auto colors =
      geometry.has(Stream::colors) ? std::vector<glm::vec4>() : columns.take_colors();
  const bool per_corner = uvs != nullptr || !colors.empty();

  std::vector<uint32_t> sources;
  for (const double index : lists.values) sources.push_back(checked_index(index, points.size()));
  if (per_corner && !geometry.indices.empty())
    reject("strips beside textured or coloured faces are not supported");
  std::vector<uint32_t> polygon;
  std::vector<glm::dvec3> outline;
  uint32_t corner = 0;
  for (const uint32_t size : lists.sizes) {
    polygon.clear();
    outline.clear();
    for (; polygon.size() < size; ++corner) {
      polygon.push_back(per_corner ? corner : sources[corner]);
      outline.push_back(points[sources[corner]]);
    }
    triangulate(polygon, outline, geometry.indices);
  }
  if (!per_corner) return;
  gather_vertices(geometry, sources);
  spread_face_values(lists, uvs, colors, geometry);
  check_geometry(geometry);
  weld_vertices(geometry);
}

}  // namespace

PlainModel read_ply(std::string_view bytes) {
  const PlyTables tables = read_ply_tables(bytes);
  const auto element = [&](std::string_view name) -> const PlyElement* {
    const auto found = std::ranges::find(tables.elements, name, &PlyElement::name);
    return found != tables.elements.end() && found->rows > 0 ? &*found : nullptr;
  };
  PlainModel model;
  if (tables.textures.size() == 1) model.texture = tables.textures[0];
  if (tables.textures.size() > 1)
    model.warnings.emplace_back("not read: several textures on one mesh");
  if (tables.spare_bytes > 0) {
    model.warnings.push_back(
        fmt::format("not read: {} bytes more than the header states", tables.spare_bytes));
  }
  if (element("vertex") == nullptr) return model;
  PlainPart& part = model.parts.emplace_back();
  const std::vector<glm::dvec3> points = read_vertices(*element("vertex"), part);
  check_geometry(part.geometry);
  if (const auto* strips = element("tristrips")) read_strips(*strips, part.geometry);
  if (const auto* faces = element("face")) read_faces(*faces, points, part.geometry);
  part.geometry.submeshes = {{part.geometry.indices.size() / 3}};
  if (element("edge") != nullptr) model.warnings.emplace_back("not drawn: lines");
  if (part.geometry.indices.empty()) model.warnings.emplace_back("not drawn: points");
  return model;
}

}  // namespace chiaro::importer
