// Sorts the stage's parts into draws and groups, for the camera and for each mirror.
#include <glm/ext/matrix_transform.hpp>

#include "proto/base/array.h"
#include "proto/base/error.h"
#include "proto/schema/path.h"
#include "server/render/style_compiler.h"
#include "server/scene/transform.h"

namespace chiaro {
namespace {

constexpr size_t max_mirrors = 4;
// The furthest that a line can lie outside its part, in px.
constexpr double widest_overhang = 66;

glm::mat2x4 rows_of(const geometry::Box& box, double extra = 0) {
  return {glm::vec4(box.min, extra), glm::vec4(box.max, 0)};
}

Lens fit_lens(const scene::Camera& camera, const geometry::Box& seen) {
  Lens lens{camera.perspective, camera.height, camera.shift};
  const double farthest = std::max(seen.empty() ? 1 : -seen.min.z, 1e-20);
  const double nearest = seen.empty() ? 0 : -seen.max.z;
  if (camera.perspective) {
    lens.near = camera.near.value_or(std::max(nearest / 2, farthest * 1e-6));
    lens.far = camera.far.value_or(HUGE_VAL);
  } else {
    const double slack = farthest * 1e-3;
    lens.near = std::max(nearest - slack, camera.near.value_or(0));
    lens.far = std::min(farthest + slack, camera.far.value_or(HUGE_VAL));
  }
  if (lens.far <= lens.near) lens.far = lens.near * 1.001 + 1e-20;
  return lens;
}

// The pixels that a part can touch. They may lie outside the frame.
Region project(const scene::Part& part, const glm::dmat4& view, const Lens& lens,
               const FramePlan& plan) {
  const glm::dvec2 size(plan.width, plan.height);
  const glm::dmat4 to_camera = view * part.matrix;
  geometry::Box pixels;
  int behind = 0;
  for (int i = 0; i < 8; ++i) {
    const glm::dvec3 p =
        geometry::transform_point(to_camera, part.mesh->submesh_bounds(part.submesh).corner(i));
    if (-p.z < lens.near) ++behind;
    const glm::dvec2 at = glm::dvec2(p) / (lens.perspective ? -p.z : 1) / lens.height - lens.shift;
    pixels.add(glm::dvec3(size / 2.0 + glm::dvec2(at.x, -at.y) * size.y, 0));
  }
  if (behind == 8) return {};
  if (behind > 0 && lens.perspective) return {0, 0, plan.width, plan.height};
  const glm::ivec2 low(glm::clamp(glm::floor(pixels.min) - 1.0, -1e6, 1e6));
  const glm::ivec2 high(glm::clamp(glm::ceil(pixels.max) + 1.0, -1e6, 1e6));
  return {low.x, low.y, high.x - low.x, high.y - low.y};
}

// In the world, facing the camera.
glm::dvec4 mirror_plane(Planner& planner, const scene::Part& part) {
  const geometry::SubmeshPlane& plane = part.mesh->planes()[part.submesh];
  if (plane.flatness < 0.9) {
    planner.warnings.insert(fmt::format("the object \"{}\" is not flat, so its reflection is wrong",
                                        planner.stage.objects[part.object].source->name()));
  }
  const scene::Camera& camera = planner.stage.camera;
  const glm::dvec3 normal =
      geometry::unit_or(geometry::normal_matrix(glm::dmat3(part.matrix)) * plane.normal, {0, 1, 0});
  const glm::dvec4 result(normal,
                          -glm::dot(normal, geometry::transform_point(part.matrix, plane.point)));
  const glm::dvec4 eye = glm::inverse(camera.view)[camera.perspective ? 3 : 2];
  return glm::dot(result, eye) < 0 ? -result : result;
}

bool same_plane(const glm::dvec4& a, const glm::dvec4& b, const scene::Stage& stage) {
  return glm::distance(glm::dvec3(a), glm::dvec3(b)) < 1e-4 &&
         std::abs(a.w - b.w) < 1e-4 * stage.bounds.radius();
}

class ViewPlanner {
 public:
  // `mirror` is the plane that this view looks through, if any.
  ViewPlanner(Planner& planner, const Shading& shading, const std::optional<glm::dvec4>& mirror)
      : planner_(planner),
        stage_(planner.stage),
        shading_(shading),
        mirror_(mirror),
        camera_(stage_.camera) {
    if (!mirror) return;
    const glm::dvec4 normal(glm::dvec3(*mirror), 0);
    camera_.view *= glm::dmat4(1) - 2.0 * glm::outerProduct(normal, *mirror);
    view_.clip_plane = *mirror * glm::inverse(camera_.view);
  }

  // The planes of the mirrors in this view.
  std::vector<glm::dvec4> mirrors;

  ViewPlan plan() {
    geometry::Box seen;
    object_bounds_.resize(stage_.objects.size());
    for (const scene::Part& part : stage_.parts) {
      const geometry::Box box = part.bounds_in(camera_.view);
      seen.add(box);
      object_bounds_[part.object].first.add(part.bounds_in(glm::dmat4(1)));
      object_bounds_[part.object].second.add(box);
    }
    view_.lens = fit_lens(camera_, seen);
    view_.camera_to_world = glm::inverse(camera_.view);
    for (const scene::Part& part : stage_.parts) add_part(part);
    for (const Members& members : members_) compile_group(members);
    finish();
    return std::move(view_);
  }

 private:
  struct Members {
    StyleTarget target;
    std::vector<size_t> draws;
    bool see_through = false;
  };

  std::optional<size_t> mirror_for(const scene::Part& part) {
    if (mirror_ || shading_.kind == Shading::Kind::signal || !has_mirror(*part.style)) return {};
    const glm::dvec4 plane = mirror_plane(planner_, part);
    auto same = std::ranges::find_if(
        mirrors, [&](const glm::dvec4& known) { return same_plane(known, plane, stage_); });
    if (same == mirrors.end()) {
      if (mirrors.size() == max_mirrors) {
        fail(Code::exhausted, "there are mirrors in more than the limit of {} planes", max_mirrors);
      }
      same = mirrors.insert(same, plane);
    }
    return same - mirrors.begin();
  }

  Members& group_for(const scene::Part& part, const Draw& draw) {
    const v1::Object& object = *stage_.objects[part.object].source;
    const bool textured = draw.base_map || !part.mesh->layout().colors.empty();
    const StyleTarget target{
        .style = *part.style,
        .object = object,
        .camera = camera_,
        .group = members_.size(),
        .has_base_color = textured || part.base_color,
        .textured = textured,
        .blended = part.material->alpha_mode() == v1::Material::ALPHA_MODE_BLEND,
        .finest_pixel = HUGE_VAL,
        .mirror = mirror_for(part)};
    std::string key = fmt::format("{} {} {} {} {} {} ", static_cast<const void*>(part.style),
                                  target.has_base_color, textured, target.blended,
                                  target.mirror.value_or(max_mirrors), object.receive_shadows());
    for (const v1::Light& light : stage_.scene.lights()) {
      if (!light.objects().empty())
        key += scene::PlacedLight{.source = &light}.reaches(object) ? '1' : '0';
    }
    for (const v1::Role& role : object.roles()) key += role.SerializeAsString();
    const auto [entry, is_new] = group_numbers_.try_emplace(key, members_.size());
    if (is_new) {
      const bool shows_style = shading_.kind != Shading::Kind::signal;
      const bool thin_style = shading_.kind == Shading::Kind::colors && stage_.objects.size() > 1 &&
                              !is_opaque(*part.style, planner_.library);
      members_.push_back({target, {}, (shows_style && target.blended) || thin_style});
    }
    return members_[entry->second];
  }

  void add_part(const scene::Part& part) {
    if (mirror_ && has_mirror(*part.style) &&
        same_plane(mirror_plane(planner_, part), *mirror_, stage_))
      return;
    const Region region = project(part, camera_.view, view_.lens, planner_.plan);
    if (intersection(grown(region, static_cast<int>(widest_overhang * planner_.px())), frame())
            .empty())
      return;

    const scene::StageObject& object = stage_.objects[part.object];
    const glm::dmat3 axes(camera_.view * object.matrix);
    const geometry::Box box = part.bounds_in(camera_.view);
    Draw draw = plan_draw(planner_, part, camera_.view);
    Members& members = group_for(part, draw);
    members.draws.push_back(view_.draws.size());
    const double depth = camera_.perspective ? std::max(-box.max.z, view_.lens.near) : 1;
    members.target.finest_pixel =
        std::min(members.target.finest_pixel, camera_.height * depth / planner_.plan.height);

    draw.region = region;
    draw.part = &part - stage_.parts.data();
    draw.group = members.target.group;
    draw.uv_set = part.style->uv_set();
    draw.block.id.x = (view_.draws.size() + 1) | static_cast<uint32_t>(part.object) << part_bits;
    draw.block.object_up = geometry::unit_or(axes[1], {0, 1, 0});
    draw.block.to_rest = glm::translate(part.rest_matrix, part.mesh->rest().bounds().centre());
    draw.block.normal_to_rest = glm::mat3(geometry::normal_matrix(glm::dmat3(part.rest_matrix)));
    // Half of a solid's triangles can be dropped unseen, unless the view cuts into it.
    if (!mirror_ && part.whole_mesh_opaque && !(members.see_through && members.target.blended) &&
        -part.mesh->bounds().transformed(camera_.view * part.matrix).max.z > view_.lens.near &&
        part.mesh->is_solid()) {
      draw.faces = Faces::front;
    }
    view_.draws.push_back(std::move(draw));

    const double longest = std::max(object.rest_bounds.longest_side(), 1e-30);
    const double scale =
        std::max({glm::length(axes[0]), glm::length(axes[1]), glm::length(axes[2]), 1e-30});
    PartRow row{.ids = {part.object + 1, planner_.material_ids.at({part.object, part.material}),
                        members.target.group, 0},
                .base_color = part.base_color.value_or(glm::dvec4(1)),
                .world_bounds = rows_of(object_bounds_[part.object].first),
                .rest_bounds = rows_of(object.rest_bounds, longest),
                .camera_bounds = rows_of(object_bounds_[part.object].second),
                .traits = {members.see_through, members.target.blended, 1 / (longest * scale), 0}};
    for (int i = 0; i < 3; ++i)
      row.axes[i] = glm::vec4(geometry::unit_or(axes[i], glm::dvec3(0)), 0);
    view_.table.push_back(row);
  }

  void warn_of_missing_data(const ShaderBuilder& shader, const Draw& draw) {
    const geometry::MeshLayout& layout = draw.mesh->layout();
    const auto warn = [&](const std::string& what) {
      planner_.warnings.insert(fmt::format("the style \"{}\" reads {}, which a mesh lacks",
                                           shader.target.style.name(), what));
    };
    const bool has_uvs = draw.uv_set < layout.uvs.size() && !layout.uvs[draw.uv_set].empty();
    if (shader.target.style.layers().empty()) {
      planner_.warnings.insert(fmt::format("the style \"{}\" has no layers, so it draws nothing",
                                           shader.target.style.name()));
    }
    if ((shader.stored & stored_uvs) != 0 && !has_uvs) warn("UVs");
    for (const std::string& name : shader.attributes) {
      if (!layout.attributes.contains(name)) warn("the attribute \"" + name + "\"");
    }
  }

  void compile_group(const Members& members) {
    const v1::Style& style = members.target.style;
    ShaderBuilder shader(planner_, view_, members.target);
    at_path("styles." + path_name(style.name()), [&] { compile_style(shader, shading_); });
    view_.stored |= shader.stored;
    view_.peels = view_.peels || members.see_through;
    shader.group.see_through = members.see_through;
    for (const size_t index : members.draws) {
      Draw& draw = view_.draws[index];
      const geometry::Mesh& mesh = *draw.mesh;
      warn_of_missing_data(shader, draw);
      draw.attributes = shader.attributes;
      view_.table[index].ids.w = static_cast<float>(shader.line_bits);
      shader.group.region = hull(shader.group.region, draw.region);
      // Worked out here, so that the GL thread only uploads it.
      draw.needs = shader.stored & (stored_curvatures | stored_smoothed | stored_tangents);
      if (draw.normal_map) draw.needs |= stored_tangents;
      if (mesh.layout().meridian_tangents && !draw.normal_map) draw.needs &= ~stored_tangents;
      if ((draw.needs & stored_tangents) != 0) mesh.tangents(draw.tangent_set());
      if ((draw.needs & stored_smoothed) != 0) mesh.smoothed_normals();
      if ((draw.needs & stored_curvatures) != 0) {
        mesh.curvatures();
        // tanh(3.116) is 255/256.
        draw.block.curvature_scale =
            static_cast<float>(3.116 / (style.has_relief_curvature() ? style.relief_curvature()
                                                                     : mesh.typical_curvature()));
      }
    }
    view_.groups.push_back(std::move(shader.group));
  }

  void finish() {
    for (const Group& group : view_.groups) {
      // In steps, so that a small change of line width keeps the geometry pass.
      const int room = 2 + (group.overhang + 15) / 16 * 16;
      view_.region = hull(view_.region, intersection(grown(group.region, room), frame()));
    }
    const Lens& lens = view_.lens;
    std::string key = fmt::format("{} {} {} {} {} {} {} ", view_.stored, lens.perspective,
                                  lens.height, lens.shift.x, lens.shift.y, lens.near, lens.far);
    if (view_.clip_plane) key += packed(std::vector{*view_.clip_plane});
    for (const Draw& draw : view_.draws) add_to_key(key, draw);
    // Edge fields and peeled layers read these, and are kept along with the geometry.
    for (const PartRow& row : view_.table) key += packed(std::vector{row.ids, row.traits});
    view_.geometry_key = std::hash<std::string>()(key);
  }

  Region frame() const { return {0, 0, planner_.plan.width, planner_.plan.height}; }

  Planner& planner_;
  const scene::Stage& stage_;
  const Shading& shading_;
  std::optional<glm::dvec4> mirror_;
  scene::Camera camera_;
  ViewPlan view_;
  // In the world, and in camera space.
  std::vector<std::pair<geometry::Box, geometry::Box>> object_bounds_;
  std::vector<Members> members_;
  std::map<std::string, size_t> group_numbers_;
};

}  // namespace

OutputPlan plan_output(Planner& planner, const Shading& shading) {
  ViewPlanner direct(planner, shading, {});
  OutputPlan output{.view = direct.plan()};
  for (const glm::dvec4& plane : direct.mirrors) {
    output.mirrors.push_back(ViewPlanner(planner, Shading(), plane).plan());
  }
  return output;
}

}  // namespace chiaro
