#include "server/plan/planner.h"

#include <glm/ext/matrix_transform.hpp>
#include <unordered_set>

namespace chiaro::plan {
namespace {

using Map = pb::Material::Map;

frame::Wrap wrap_of(Map::Wrap wrap) {
  if (wrap == Map::WRAP_CLAMP) return frame::Wrap::clamp;
  return wrap == Map::WRAP_MIRROR ? frame::Wrap::mirror : frame::Wrap::repeat;
}

std::optional<frame::MeshDraw::Map> map_of(Planner& planner, const scene::Part& part,
                                           const Map& map, frame::ImageUse::Form form,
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
  return frame::MeshDraw::Map{{planner.image(map.image()), form, wrap_of(map.wrap_u()),
                               wrap_of(map.wrap_v()), map.nearest()},
                              map.uv_set()};
}

void number_materials(Planner& planner) {
  std::unordered_map<std::string_view, int> ids;
  std::unordered_set<const scene::Model*> models;
  for (const scene::StageObject& object : planner.stage.objects) {
    if (!object.model || !models.insert(object.model.get()).second) continue;
    for (const pb::Material& material : object.model->data.materials()) {
      const auto [entry, is_new] = ids.try_emplace(material.name(), ids.size() + 1);
      if (is_new) planner.material_names.emplace_back(material.name());
      planner.material_ids[&material] = entry->second;
    }
  }
}

}  // namespace

Planner::Planner(const scene::Stage& posed, const Resources& resources, FramePlan& result)
    : Resources(resources), stage(posed), plan(result) {
  number_materials(*this);
}

frame::MeshDraw draw_of(Planner& planner, const scene::Part& part, const glm::dmat4& view) {
  using Form = frame::ImageUse::Form;
  const pb::Material& material = *part.material;
  const glm::dmat4 to_camera = view * part.matrix;
  frame::MeshDraw draw{.mesh = part.mesh, .submesh = part.submesh};
  frame::PartBlock& block = draw.block;
  block.to_camera = glm::translate(to_camera, part.mesh->bounds().centre());
  block.normal_to_camera = glm::mat3(geometry::normal_matrix(glm::dmat3(to_camera)));
  block.handedness = glm::determinant(glm::dmat3(to_camera)) < 0 ? -1 : 1;
  draw.base_map =
      map_of(planner, part, material.base_color_map(), Form::srgb, block.base_map_transform);
  draw.normal_map =
      map_of(planner, part, material.normal_map(), Form::raw, block.normal_map_transform);
  block.normal_scale = material.normal_scale();
  if (material.alpha_mode() != pb::Material::ALPHA_MODE_OPAQUE) {
    block.alpha = static_cast<float>(part.base_color.value_or(glm::dvec4(1)).a);
    // The clear parts of a blended card would otherwise get lines, and use up peeled layers.
    const bool masked = material.alpha_mode() == pb::Material::ALPHA_MODE_MASK;
    block.alpha_cutoff = masked ? material.alpha_cutoff() : 0.5F / 255;
  }
  if (material.cull_back_faces()) draw.faces = frame::Faces::front;
  return draw;
}

}  // namespace chiaro::plan
