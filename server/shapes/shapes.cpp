#include "server/shapes/shapes.h"

#include "proto/base/array.h"
#include "proto/base/error.h"
#include "proto/base/text.h"
#include "server/shapes/chameleon.h"
#include "server/shapes/solids.h"

namespace chiaro::shapes {
namespace {

struct Shape {
  std::string_view name;
  shapes::Surface (*build)();
};

constexpr std::array all_shapes{
    Shape{"cube", shapes::cube},      Shape{"cylinder", shapes::cylinder},
    Shape{"demo", shapes::chameleon}, Shape{"plane", shapes::plane},
    Shape{"sphere", shapes::sphere},  Shape{"torus", shapes::torus},
};

}  // namespace

std::vector<std::string> builtin_shape_names() {
  std::vector<std::string> names;
  names.reserve(all_shapes.size());
  for (const Shape& shape : all_shapes) names.emplace_back(shape.name);
  return names;
}

v1::Mesh build_shape(std::string_view name) {
  for (const Shape& shape : all_shapes) {
    if (shape.name != name) continue;
    const shapes::Surface surface = shape.build();
    v1::Mesh mesh;
    mesh.set_positions(packed(surface.positions));
    mesh.set_normals(packed(surface.normals));
    mesh.set_indices(packed(surface.triangles));
    if (!surface.uvs.empty()) mesh.add_uvs(packed(surface.uvs));
    for (const uint32_t count : surface.submeshes) mesh.add_sections()->set_triangle_count(count);
    return mesh;
  }
  reject("no built-in shape is named {}{}", in_quotes(name),
         suggestion(name, builtin_shape_names()));
}

}  // namespace chiaro::shapes
