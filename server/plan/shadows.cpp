// A shadow map is fitted to what casts, never to the camera, so that shadows hold still when the
// camera moves.
#include "server/plan/shadows.h"

#include <fmt/core.h>

#include <glm/ext/matrix_transform.hpp>

namespace chiaro::plan {
namespace {

// Cube faces overlap a little, so that a filter's taps stay on one face.
constexpr double cube_slope = 1.05;

// A floor with everything above it shadows nothing, and fitting the map to it would waste nearly
// all of the texels.
bool is_backdrop(const scene::Stage& stage, const scene::Part& part,
                 const scene::PlacedLight& light) {
  // Asking at rest first spares a figure from being skinned on the CPU.
  if (part.mesh->rest().planes()[part.submesh].flatness < 0.9) return false;
  const geometry::SubmeshPlane& plane = part.mesh->planes()[part.submesh];
  if (plane.flatness < 0.9999) return false;
  const glm::dvec3 point = geometry::transform_point(part.matrix, plane.point);
  glm::dvec3 normal =
      glm::normalize(geometry::normal_matrix(glm::dmat3(part.matrix)) * plane.normal);
  const bool directional = light.kind == scene::PlacedLight::Kind::directional;
  if (glm::dot(normal, directional ? light.vector : light.vector - point) < 0) normal = -normal;
  return std::ranges::all_of(stage.parts, [&](const scene::Part& other) {
    const geometry::Box& box = other.bounds;
    const double height = glm::dot(box.centre() - point, normal);
    const double reach = glm::dot(box.max - box.centre(), glm::abs(normal));
    // A small thing may sink in halfway. A large one that goes on behind is the floor to this wall.
    return &other == &part || height >= (box.radius() < part.bounds.radius() / 2 ? 0 : 0.9 * reach);
  });
}

std::vector<const scene::Part*> casters_for(const scene::Stage& stage,
                                            const scene::PlacedLight& light) {
  std::vector<const scene::Part*> casters;
  for (const scene::Part& part : stage.parts) {
    if (!stage.objects[part.object].source->cast_shadows()) continue;
    // Only a part that sets the scene's size is worth the test against all the others.
    const bool is_large = part.bounds.radius() > stage.bounds.radius() / 4;
    if (!is_large || !is_backdrop(stage, part, light)) casters.push_back(&part);
  }
  return casters;
}

glm::dmat4 looking_along(const glm::dvec3& back) {
  const glm::dvec3 right = geometry::perpendicular(back);
  return glm::transpose(glm::dmat3(right, glm::cross(back, right), back));
}

geometry::Box bounds_of(const std::vector<const scene::Part*>& parts, const glm::dmat4& view) {
  geometry::Box bounds;
  for (const scene::Part* part : parts) bounds.add(part->bounds_in(view));
  if (bounds.empty()) bounds.add(glm::dvec3(0));
  return bounds;
}

// The width goes in powers of two and the centre in whole texels, so that one object's motion does
// not make the others' shadows crawl.
glm::dmat4 fit_parallel(const scene::PlacedLight& light,
                        const std::vector<const scene::Part*>& casters, ShadowPlan& plan) {
  const glm::dmat4 turn = looking_along(light.vector);
  const geometry::Box bounds = bounds_of(casters, turn);
  const double needed = std::max({bounds.size().x, bounds.size().y, 1e-20}) * 1.02;
  const double width = std::exp2(std::ceil(std::log2(needed)));
  const double texel = width / plan.size;
  glm::dvec3 origin = glm::round(bounds.centre() / texel) * texel;
  origin.z = bounds.max.z + width / 16;
  plan.lens = {.perspective = false, .height = width, .far = bounds.size().z + width / 8};
  return glm::translate(glm::dmat4(1), -origin) * turn;
}

// One view if the casters lie to one side of the light, else a cube.
glm::dmat4 fit_perspective(const scene::PlacedLight& light,
                           const std::vector<const scene::Part*>& casters, ShadowPlan& plan,
                           int& faces) {
  const glm::dmat4 move = glm::translate(glm::dmat4(1), -light.vector);
  const geometry::Box bounds = bounds_of(casters, move);
  const double distance = glm::length(bounds.centre());
  const double farthest = std::max(distance + bounds.radius(), 1e-20);
  plan.lens = {.near = farthest * 1e-5, .far = HUGE_VAL};
  const double cone = glm::radians(light.source->spot().angle());
  const double subtended = distance > bounds.radius() ? std::asin(bounds.radius() / distance) : 2;
  const bool by_cone = light.source->has_spot() && cone < 2 * subtended;
  const double angle = by_cone ? cone : subtended;
  if (angle < glm::radians(55.0)) {
    plan.lens.height = 2 * std::tan(std::max(angle, 1e-6)) * 1.02;
    return looking_along(by_cone ? -light.aim : -geometry::unit_or(bounds.centre(), light.aim)) *
           move;
  }
  faces = 6;
  plan.size /= 2;
  plan.lens.height = 2 * cube_slope;
  return move;
}

// As `turned_to` in shaders/lib/shadow.glsl.
glm::dmat4 cube_face(int face) {
  const double side = face % 2 == 0 ? 1 : -1;
  glm::dmat3 turn(0);
  for (int row = 0; row < 3; ++row) turn[(row + face / 2) % 3][row] = row == 1 ? 1 : side;
  return turn;
}

// Whether a box in a light's view lies outside its square.
bool is_outside(const geometry::Box& box, const frame::Lens& lens) {
  const double half = lens.height / 2 * (lens.perspective ? -box.min.z : 1);
  return std::max({box.min.x, box.min.y, -box.max.x, -box.max.y}) > half || half < 0;
}

// Halves the maps until those of all the scene's lights fit the memory that they may have.
int map_size(Planner& planner) {
  constexpr int smallest = 256;
  const int wanted = planner.plan.canvas.height <= 600 ? 2048 : 4096;
  // A map has two layers; a cube has twelve, of half the side.
  double layers = 0;
  for (const pb::Light& light : planner.stage.scene.lights()) {
    if (light.shadows()) layers += light.position().empty() ? 2 : 3;
  }
  // The rest is for the frame's other targets, and for meshes.
  const auto memory = static_cast<double>(planner.gpu_memory);
  const double allowed = std::max(memory / 2, memory - (512 << 20));
  int size = wanted;
  while (size > smallest && layers * size * size * sizeof(float) > allowed) size /= 2;
  if (size < wanted) {
    planner.warnings.insert(fmt::format(
        "shadow maps are {} texels wide in place of {}, to fit the daemon's --gpu-memory", size,
        wanted));
  }
  return size;
}

frame::MeshDraw caster_draw(Planner& planner, const scene::Part& part, const glm::dmat4& view) {
  frame::MeshDraw draw = draw_of(planner, part, view);
  draw.normal_map.reset();
  if (part.material->alpha_mode() == pb::Material::ALPHA_MODE_BLEND) draw.block.alpha_cutoff = 0.5;
  // A sheet has no far side, so both of its faces stand in for one.
  const geometry::Skinning* skinning = part.mesh->skinning();
  const bool is_sheet =
      (skinning != nullptr ? skinning->source : part.mesh)->planes()[part.submesh].flatness >= 0.9;
  draw.faces = is_sheet ? frame::Faces::both : frame::Faces::back;
  return draw;
}

}  // namespace

const shading::ShadowLookup& plan_shadow(Planner& planner, const scene::PlacedLight& light) {
  const auto [entry, is_new] = planner.shadows.try_emplace(light.index);
  shading::ShadowLookup& lookup = entry->second;
  if (!is_new) return lookup;

  const std::vector<const scene::Part*> casters = casters_for(planner.stage, light);
  ShadowPlan plan{.size = map_size(planner)};
  int faces = 1;
  lookup.world_to_light = light.kind == scene::PlacedLight::Kind::directional
                              ? fit_parallel(light, casters, plan)
                              : fit_perspective(light, casters, plan, faces);
  for (int face = 0; face < faces; ++face) {
    const glm::dmat4 view = cube_face(face) * lookup.world_to_light;
    std::vector<frame::MeshDraw> draws;
    draws.reserve(casters.size());
    for (const scene::Part* part : casters) {
      if (plan.lens.perspective && is_outside(part->bounds_in(view), plan.lens)) continue;
      draws.push_back(caster_draw(planner, *part, view));
    }
    plan.faces.push_back(std::make_shared<frame::DrawList>(std::move(draws)));
  }
  const frame::Lens& lens = plan.lens;
  lookup.index = planner.plan.shadows.size();
  lookup.lens = lens.perspective ? glm::dvec4(lens.height / 2, 1, lens.near, 0)
                                 : glm::dvec4(lens.height / 2, 0, 1 / lens.far, lens.far);
  lookup.grain = {2.0 / plan.size, light.source->shadow_softness(), faces};
  planner.plan.shadows.push_back(std::move(plan));
  return lookup;
}

}  // namespace chiaro::plan
