#include <glm/ext/matrix_transform.hpp>

#include "proto/base/error.h"
#include "server/render/planner.h"
#include "server/scene/transform.h"

namespace chiaro {
namespace {

Wrap wrap_of(v1::Material::Map::Wrap wrap) {
  if (wrap == v1::Material::Map::WRAP_CLAMP) return Wrap::clamp;
  return wrap == v1::Material::Map::WRAP_MIRROR ? Wrap::mirror : Wrap::repeat;
}

std::optional<Draw::Map> plan_map(Planner& planner, const scene::Part& part,
                                  const v1::Material::Map& map, ImageUse::Form form,
                                  glm::mat2x4& transform) {
  if (map.image().empty()) return {};
  const auto& uvs = part.mesh->layout().uvs;
  if (map.uv_set() >= uvs.size() || uvs[map.uv_set()].empty()) {
    planner.warnings.insert(fmt::format(
        "the material \"{}\" has a texture, but its mesh lacks the UVs", part.material->name()));
    return {};
  }
  if (const auto& m = map.transform(); !m.empty()) {
    transform = {glm::vec4(m[0], m[1], m[2], 0), glm::vec4(m[3], m[4], m[5], 0)};
  }
  return Draw::Map{{planner.image(map.image()), form, wrap_of(map.wrap_u()), wrap_of(map.wrap_v()),
                    map.nearest()},
                   map.uv_set()};
}

template <typename Plain>
void append_bytes(std::string& key, const Plain& value) {
  key.append(reinterpret_cast<const char*>(&value), sizeof(value));
}

}  // namespace

Draw plan_draw(Planner& planner, const scene::Part& part, const glm::dmat4& view) {
  const v1::Material& material = *part.material;
  const glm::dmat4 to_camera = view * part.matrix;
  Draw draw{.mesh = part.mesh, .submesh = part.submesh};
  PartBlock& block = draw.block;
  block.to_camera = glm::translate(to_camera, part.mesh->bounds().centre());
  block.normal_to_camera = glm::mat3(geometry::normal_matrix(glm::dmat3(to_camera)));
  block.handedness = glm::determinant(glm::dmat3(to_camera)) < 0 ? -1 : 1;
  draw.base_map = plan_map(planner, part, material.base_color_map(), ImageUse::Form::srgb,
                           block.base_map_transform);
  draw.normal_map = plan_map(planner, part, material.normal_map(), ImageUse::Form::raw,
                             block.normal_map_transform);
  block.normal_scale = material.normal_scale();
  if (material.alpha_mode() != v1::Material::ALPHA_MODE_OPAQUE) {
    block.alpha = static_cast<float>(part.base_color.value_or(glm::dvec4(1)).a);
    // The clear parts of a blended card would otherwise get lines, and use up see-through layers.
    const bool masked = material.alpha_mode() == v1::Material::ALPHA_MODE_MASK;
    block.alpha_cutoff = masked ? material.alpha_cutoff() : 0.5F / 255;
  }
  if (material.cull_back_faces()) draw.faces = Faces::front;
  return draw;
}

void add_to_key(std::string& key, const Draw& draw) {
  append_bytes(key, draw.block);
  append_bytes(key, std::array<size_t, 6>{draw.mesh->id(), draw.submesh, draw.uv_set, draw.group,
                                          draw.needs, static_cast<size_t>(draw.faces)});
  for (const auto* map : {&draw.base_map, &draw.normal_map}) {
    if (*map) {
      const ImageUse& use = (*map)->use;
      key += fmt::format("{} {} {} {} {}", use.image->reference, (*map)->uv_set,
                         static_cast<int>(use.wrap_u), static_cast<int>(use.wrap_v), use.nearest);
    }
    key += '\0';
  }
  for (const std::string& name : draw.attributes) key += name + '\0';
}

}  // namespace chiaro
