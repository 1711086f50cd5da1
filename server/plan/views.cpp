#include "server/plan/views.h"

#include <glm/ext/matrix_transform.hpp>

#include "proto/base/error.h"
#include "server/plan/batches.h"
#include "server/plan/projection.h"
#include "server/shading/stack.h"

namespace chiaro::plan {
namespace {

constexpr size_t max_mirrors = 4;
// The furthest that a line can lie outside its part, in px.
constexpr double widest_overhang = 66;

glm::mat2x4 rows_of(const geometry::Box& box, double extra = 0) {
  return {glm::vec4(box.min, extra), glm::vec4(box.max, 0)};
}

class ViewPlanner {
 public:
  // `mirror` is the plane that this view looks through, if any.
  ViewPlanner(Planner& planner, const shading::Output& output,
              const std::optional<glm::dvec4>& mirror)
      : planner_(planner),
        stage_(planner.stage),
        canvas_(planner.plan.canvas),
        mirror_(mirror),
        sorted_{output, stage_.camera} {
    if (!mirror) return;
    const glm::dvec4 normal(glm::dvec3(*mirror), 0);
    sorted_.camera.view *= glm::dmat4(1) - 2.0 * glm::outerProduct(normal, *mirror);
    result_.view.clip_plane = *mirror * glm::inverse(sorted_.camera.view);
  }

  // The planes of the mirrors in this view.
  std::vector<glm::dvec4> mirrors;

  ViewPlan plan() {
    measure();
    result_.view.lens = fit_lens(sorted_.camera, sorted_.seen);
    result_.view.camera_to_world = glm::inverse(sorted_.camera.view);
    sorted_.draws.reserve(stage_.parts.size());
    sorted_.rows.reserve(stage_.parts.size());
    for (size_t i = 0; i < stage_.parts.size(); ++i) add_part(i);
    bind_batches(planner_, sorted_, result_);
    result_.view.parts = std::make_shared<std::vector<frame::PartRow>>(std::move(sorted_.rows));
    result_.draws = std::make_shared<frame::DrawList>(std::move(sorted_.draws));
    return std::move(result_);
  }

 private:
  struct StyleFacts {
    std::optional<bool> reflects;
    // Index into `sorted_.uses` of the last that was asked for.
    std::optional<size_t> last_use;
  };

  struct ObjectBounds {
    geometry::Box in_world;
    geometry::Box in_camera;
  };

  void measure() {
    sorted_.uses.reserve(stage_.scene.styles_size());
    styles_.resize(stage_.scene.styles_size());
    object_bounds_.resize(stage_.objects.size());
    part_bounds_.reserve(stage_.parts.size());
    for (size_t i = 0; i < stage_.parts.size(); ++i) {
      const scene::Part& part = stage_.parts[i];
      const geometry::Box& box = part_bounds_.emplace_back(part.bounds_in(sorted_.camera.view));
      sorted_.seen.add(box);
      object_bounds_[part.object].in_world.add(part.bounds);
      object_bounds_[part.object].in_camera.add(box);
    }
  }

  bool reflects(const scene::Part& part) {
    std::optional<bool>& known = styles_[part.style_index].reflects;
    if (!known) known = shading::reflects(*part.style);
    return *known;
  }

  int mirror_for(const scene::Part& part) {
    if (mirror_ || !shows_stack(sorted_.output) || !reflects(part)) return -1;
    const glm::dvec4 plane = mirror_plane(planner_, part);
    auto same = std::ranges::find_if(
        mirrors, [&](const glm::dvec4& known) { return same_plane(known, plane, stage_); });
    if (same == mirrors.end()) {
      if (mirrors.size() == max_mirrors) {
        fail(Code::exhausted, "there are mirrors in more than the limit of {} planes", max_mirrors);
      }
      same = mirrors.insert(same, plane);
    }
    return static_cast<int>(same - mirrors.begin());
  }

  int lighting_of(const pb::Object& object) {
    std::string key;
    for (const pb::Light& light : stage_.scene.lights()) {
      if (light.objects().empty()) continue;
      key += scene::PlacedLight{.source = &light}.reaches(object) ? '1' : '0';
    }
    key += roles_of(object);
    return key.empty() ? 0 : lightings_.try_emplace(key, lightings_.size() + 1).first->second;
  }

  StyleUse& use_for(const scene::Part& part, const frame::MeshDraw& draw) {
    const pb::Object& object = *stage_.objects[part.object].source;
    const bool is_textured = draw.base_map || !part.mesh->layout().colors.empty();
    const PartSetup setup{
        .lighting = lighting_of(object),
        .mirror = mirror_for(part),
        .has_base_color = is_textured || part.base_color,
        .is_textured = is_textured,
        .is_blended = part.material->alpha_mode() == pb::Material::ALPHA_MODE_BLEND,
        .receives_shadows = object.receive_shadows()};
    std::optional<size_t>& last = styles_[part.style_index].last_use;
    if (last && sorted_.uses[*last].setup == setup) return sorted_.uses[*last];
    // Most styles have one setup, and never get into the map.
    if (last) {
      use_numbers_.try_emplace({part.style_index, sorted_.uses[*last].setup}, *last);
      const auto known = use_numbers_.find({part.style_index, setup});
      if (known != use_numbers_.end()) return sorted_.uses[*(last = known->second)];
    }
    last = sorted_.uses.size();
    // Behind a lone object there is nothing for its style to show.
    const bool is_thin = std::holds_alternative<shading::Colors>(sorted_.output) &&
                         stage_.objects.size() > 1 &&
                         !shading::is_opaque(*part.style, planner_.library);
    return sorted_.uses.emplace_back(StyleUse{
        part.style, setup, &object, (shows_stack(sorted_.output) && setup.is_blended) || is_thin});
  }

  void add_part(size_t index) {
    const scene::Part& part = stage_.parts[index];
    const frame::Lens& lens = result_.view.lens;
    if (mirror_ && reflects(part) && same_plane(mirror_plane(planner_, part), *mirror_, stage_)) {
      return;
    }
    const glm::dmat4 to_camera = sorted_.camera.view * part.matrix;
    const Region region =
        project(part.mesh->submesh_bounds(part.submesh), to_camera, lens, canvas_);
    const int overhang = static_cast<int>(widest_overhang * canvas_.px());
    if (intersection(grown(region, overhang), canvas_.region()).empty()) return;

    frame::MeshDraw& draw =
        sorted_.draws.emplace_back(draw_of(planner_, part, sorted_.camera.view));
    StyleUse& use = use_for(part, draw);
    sorted_.earlier_draws.push_back(std::exchange(use.last_draw, std::ssize(sorted_.draws) - 1));
    const double depth =
        sorted_.camera.perspective ? std::max(-part_bounds_[index].max.z, lens.near) : 1;
    use.finest_pixel = std::min(use.finest_pixel, sorted_.camera.height * depth / canvas_.height);

    const glm::dmat3 axes(sorted_.camera.view * stage_.objects[part.object].matrix);
    draw.region = region;
    draw.block.id.x = sorted_.draws.size() | static_cast<uint32_t>(part.object) << frame::part_bits;
    draw.block.object_up = geometry::unit_or(axes[1], {0, 1, 0});
    draw.block.to_rest = glm::translate(part.rest_matrix, part.mesh->rest().bounds().centre());
    draw.block.normal_to_rest = glm::mat3(geometry::normal_matrix(glm::dmat3(part.rest_matrix)));
    // Half of a solid's triangles can be dropped unseen, unless the view cuts into it.
    if (!mirror_ && part.whole_mesh_opaque && !(use.is_see_through && use.setup.is_blended) &&
        -part.mesh->bounds().transformed(to_camera).max.z > lens.near && part.mesh->is_solid()) {
      draw.faces = frame::Faces::front;
    }
    result_.stage_parts.push_back(index);
    sorted_.rows.push_back(row_of(part, use, axes));
  }

  frame::PartRow row_of(const scene::Part& part, const StyleUse& use,
                        const glm::dmat3& axes) const {
    const geometry::Box& at_rest = stage_.objects[part.object].rest_bounds;
    const double longest = std::max(at_rest.longest_side(), 1e-30);
    const double scale =
        std::max({glm::length(axes[0]), glm::length(axes[1]), glm::length(axes[2]), 1e-30});
    frame::PartRow row{
        .ids = {.object = static_cast<float>(part.object + 1),
                .material = static_cast<float>(planner_.material_ids.at(part.material))},
        .base_color = part.base_color.value_or(glm::dvec4(1)),
        .world_bounds = rows_of(object_bounds_[part.object].in_world),
        .rest_bounds = rows_of(at_rest, longest),
        .camera_bounds = rows_of(object_bounds_[part.object].in_camera),
        .traits = {.is_see_through = use.is_see_through ? 1.0F : 0.0F,
                   .is_blended = use.setup.is_blended ? 1.0F : 0.0F,
                   .inverse_size = static_cast<float>(1 / (longest * scale))}};
    for (int i = 0; i < 3; ++i) {
      row.axes[i] = glm::vec4(geometry::unit_or(axes[i], glm::dvec3(0)), 0);
    }
    return row;
  }

  Planner& planner_;
  const scene::Stage& stage_;
  const frame::Canvas& canvas_;
  std::optional<glm::dvec4> mirror_;
  // In camera space.
  std::vector<geometry::Box> part_bounds_;
  std::vector<ObjectBounds> object_bounds_;
  std::map<std::string, int> lightings_;
  // Indices into `sorted_.uses`.
  std::map<std::pair<int, PartSetup>, size_t> use_numbers_;
  // One for each of the scene's styles.
  std::vector<StyleFacts> styles_;
  SortedView sorted_;
  ViewPlan result_;
};

}  // namespace

OutputPlan plan_output(Planner& planner, const shading::Output& output) {
  ViewPlanner direct(planner, output, {});
  OutputPlan result{.view = direct.plan()};
  for (const glm::dvec4& plane : direct.mirrors) {
    result.mirrors.push_back(ViewPlanner(planner, shading::Colors(), plane).plan());
  }
  return result;
}

}  // namespace chiaro::plan
