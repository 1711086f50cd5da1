#include "server/plan/views.h"

#include <glm/ext/matrix_transform.hpp>

#include "proto/base/error.h"
#include "proto/schema/path.h"
#include "server/plan/paint_tables.h"
#include "server/plan/projection.h"
#include "server/plan/shadows.h"
#include "server/shading/stack.h"

namespace chiaro::plan {
namespace {

constexpr size_t max_mirrors = 4;
// The furthest that a line can lie outside its part, in px.
constexpr double widest_overhang = 66;

glm::mat2x4 rows_of(const geometry::Box& box, double extra = 0) {
  return {glm::vec4(box.min, extra), glm::vec4(box.max, 0)};
}

// Derives the mesh data here, so that the GL thread only uploads it.
void derive_mesh_data(frame::MeshDraw& draw, frame::Channels read, const pb::Style& style) {
  namespace channel = frame::channel;
  const geometry::Mesh& mesh = *draw.mesh;
  draw.derived = read & (channel::curvatures | channel::smoothed | channel::tangents);
  if (mesh.layout().meridian_tangents) draw.derived &= ~channel::tangents;
  if (draw.normal_map) draw.derived |= channel::tangents;
  if ((draw.derived & channel::tangents) != 0) mesh.tangents(draw.tangent_set());
  if ((draw.derived & channel::smoothed) != 0) mesh.smoothed_normals();
  if ((draw.derived & channel::curvatures) == 0) return;
  mesh.curvatures();
  const double saturating =
      style.has_relief_curvature() ? style.relief_curvature() : mesh.typical_curvature();
  // The shader takes tanh of the product, and tanh(3.116) is 255/256.
  draw.block.curvature_scale = static_cast<float>(3.116 / saturating);
}

void warn_of_missing_data(Planner& planner, const pb::Style& style,
                          const shading::CompiledStyle& compiled, const frame::MeshDraw& draw) {
  const geometry::MeshLayout& layout = draw.mesh->layout();
  const auto warn = [&](const std::string& what) {
    planner.warnings.insert(
        fmt::format("the style \"{}\" reads {}, which a mesh lacks", style.name(), what));
  };
  const bool has_uvs = draw.uv_set < layout.uvs.size() && !layout.uvs[draw.uv_set].empty();
  if ((compiled.channels & frame::channel::uvs) != 0 && !has_uvs) warn("UVs");
  for (const std::string& name : compiled.attributes) {
    if (!layout.attributes.contains(name)) warn("the attribute \"" + name + "\"");
  }
}

class ViewPlanner final : shading::ViewResources {
 public:
  // `mirror` is the plane that this view looks through, if any.
  ViewPlanner(Planner& planner, const shading::Output& output,
              const std::optional<glm::dvec4>& mirror)
      : planner_(planner),
        stage_(planner.stage),
        canvas_(planner.plan.canvas),
        output_(output),
        mirror_(mirror),
        camera_(stage_.camera),
        structure_(shading::view_structure(stage_.scene, output)) {
    if (!mirror) return;
    const glm::dvec4 normal(glm::dvec3(*mirror), 0);
    camera_.view *= glm::dmat4(1) - 2.0 * glm::outerProduct(normal, *mirror);
    result_.view.clip_plane = *mirror * glm::inverse(camera_.view);
  }

  // The planes of the mirrors in this view.
  std::vector<glm::dvec4> mirrors;

  ViewPlan plan() {
    measure();
    result_.view.lens = fit_lens(camera_, seen_);
    result_.view.camera_to_world = glm::inverse(camera_.view);
    draws_.reserve(stage_.parts.size());
    rows_.reserve(stage_.parts.size());
    for (size_t i = 0; i < stage_.parts.size(); ++i) add_part(i);
    result_.batches.reserve(members_.size());
    for (const Members& members : members_) add_batch(members);
    result_.view.parts = std::make_shared<std::vector<frame::PartRow>>(std::move(rows_));
    result_.draws = std::make_shared<frame::DrawList>(std::move(draws_));
    return std::move(result_);
  }

 private:
  // Parts with equal keys share a batch.
  struct BatchKey {
    const pb::Style* style = nullptr;
    // Equal for objects that have the same roles and are reached by the same lights.
    int lighting = 0;
    bool has_base_color = false;
    bool is_textured = false;
    bool is_blended = false;
    bool receives_shadows = false;
    std::optional<size_t> mirror;

    auto operator<=>(const BatchKey&) const = default;
  };

  struct Members {
    BatchKey key;
    const pb::Object* object = nullptr;
    bool is_see_through = false;
    double finest_pixel = HUGE_VAL;
    std::vector<size_t> draws;
  };

  struct ObjectBounds {
    geometry::Box in_world;
    geometry::Box in_camera;
  };

  std::shared_ptr<const ImageAsset> image(const std::string& reference) override {
    return planner_.image(reference);
  }
  const shading::ShadowLookup& shadow_map(const scene::PlacedLight& light) override {
    return plan_shadow(planner_, light);
  }
  frame::Table paint_table(size_t batch, const std::string& layer) override {
    return plan::paint_table(planner_, result_.stage_parts, members_[batch].draws, layer,
                             camera_.view);
  }
  const geometry::Box& seen_bounds() const override { return seen_; }
  void warn(std::string warning) override { planner_.warnings.insert(std::move(warning)); }

  void measure() {
    object_bounds_.resize(stage_.objects.size());
    part_bounds_.reserve(stage_.parts.size());
    for (size_t i = 0; i < stage_.parts.size(); ++i) {
      const scene::Part& part = stage_.parts[i];
      const geometry::Box& box = part_bounds_.emplace_back(part.bounds_in(camera_.view));
      seen_.add(box);
      object_bounds_[part.object].in_world.add(planner_.world_bounds[i]);
      object_bounds_[part.object].in_camera.add(box);
    }
  }

  std::optional<size_t> mirror_for(const scene::Part& part) {
    if (mirror_ || !shows_stack(output_) || !shading::reflects(*part.style)) return {};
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

  static std::string roles_of(const pb::Object& object) {
    std::string roles;
    for (const pb::Role& role : object.roles()) roles += role.SerializeAsString();
    return roles;
  }

  int lighting_of(const pb::Object& object) {
    std::string key;
    for (const pb::Light& light : stage_.scene.lights()) {
      if (light.objects().empty()) continue;
      key += scene::PlacedLight{.source = &light}.reaches(object) ? '1' : '0';
    }
    return lightings_.try_emplace(key + roles_of(object), lightings_.size()).first->second;
  }

  size_t batch_for(const scene::Part& part, const frame::MeshDraw& draw) {
    const pb::Object& object = *stage_.objects[part.object].source;
    const bool is_textured = draw.base_map || !part.mesh->layout().colors.empty();
    const BatchKey key{.style = part.style,
                       .lighting = lighting_of(object),
                       .has_base_color = is_textured || part.base_color,
                       .is_textured = is_textured,
                       .is_blended = part.material->alpha_mode() == pb::Material::ALPHA_MODE_BLEND,
                       .receives_shadows = object.receive_shadows(),
                       .mirror = mirror_for(part)};
    const auto [entry, is_new] = batch_numbers_.try_emplace(key, members_.size());
    if (is_new) {
      // Behind a lone object there is nothing for its style to show.
      const bool is_thin = std::holds_alternative<shading::Colors>(output_) &&
                           stage_.objects.size() > 1 &&
                           !shading::is_opaque(*part.style, planner_.library);
      members_.push_back({key, &object, (shows_stack(output_) && key.is_blended) || is_thin});
    }
    return entry->second;
  }

  void add_part(size_t index) {
    const scene::Part& part = stage_.parts[index];
    const frame::Lens& lens = result_.view.lens;
    if (mirror_ && shading::reflects(*part.style) &&
        same_plane(mirror_plane(planner_, part), *mirror_, stage_)) {
      return;
    }
    const glm::dmat4 to_camera = camera_.view * part.matrix;
    const Region region =
        project(part.mesh->submesh_bounds(part.submesh), to_camera, lens, canvas_);
    const int overhang = static_cast<int>(widest_overhang * canvas_.px());
    if (intersection(grown(region, overhang), canvas_.region()).empty()) return;

    frame::MeshDraw& draw = draws_.emplace_back(draw_of(planner_, part, camera_.view));
    const size_t batch = batch_for(part, draw);
    Members& members = members_[batch];
    members.draws.push_back(draws_.size() - 1);
    const double depth = camera_.perspective ? std::max(-part_bounds_[index].max.z, lens.near) : 1;
    members.finest_pixel = std::min(members.finest_pixel, camera_.height * depth / canvas_.height);

    const glm::dmat3 axes(camera_.view * stage_.objects[part.object].matrix);
    draw.region = region;
    draw.stencil = stencil_of(batch);
    draw.uv_set = part.style->uv_set();
    draw.block.id.x = draws_.size() | static_cast<uint32_t>(part.object) << frame::part_bits;
    draw.block.object_up = geometry::unit_or(axes[1], {0, 1, 0});
    draw.block.to_rest = glm::translate(part.rest_matrix, part.mesh->rest().bounds().centre());
    draw.block.normal_to_rest = glm::mat3(geometry::normal_matrix(glm::dmat3(part.rest_matrix)));
    // Half of a solid's triangles can be dropped unseen, unless the view cuts into it.
    if (!mirror_ && part.whole_mesh_opaque && !(members.is_see_through && members.key.is_blended) &&
        -part.mesh->bounds().transformed(to_camera).max.z > lens.near && part.mesh->is_solid()) {
      draw.faces = frame::Faces::front;
    }
    result_.stage_parts.push_back(index);
    rows_.push_back(row_of(part, batch, axes));
  }

  frame::PartRow row_of(const scene::Part& part, size_t batch, const glm::dmat3& axes) const {
    const geometry::Box& at_rest = stage_.objects[part.object].rest_bounds;
    const double longest = std::max(at_rest.longest_side(), 1e-30);
    const double scale =
        std::max({glm::length(axes[0]), glm::length(axes[1]), glm::length(axes[2]), 1e-30});
    frame::PartRow row{
        .ids = {.object = static_cast<float>(part.object + 1),
                .material = static_cast<float>(planner_.material_ids.at(part.material)),
                .batch = static_cast<float>(batch)},
        .base_color = part.base_color.value_or(glm::dvec4(1)),
        .world_bounds = rows_of(object_bounds_[part.object].in_world),
        .rest_bounds = rows_of(at_rest, longest),
        .camera_bounds = rows_of(object_bounds_[part.object].in_camera),
        .traits = {.is_see_through = members_[batch].is_see_through ? 1.0F : 0.0F,
                   .is_blended = members_[batch].key.is_blended ? 1.0F : 0.0F,
                   .inverse_size = static_cast<float>(1 / (longest * scale))}};
    for (int i = 0; i < 3; ++i) {
      row.axes[i] = glm::vec4(geometry::unit_or(axes[i], glm::dvec3(0)), 0);
    }
    return row;
  }

  std::shared_ptr<const shading::StyleInstance> instance_for(const Members& members,
                                                             const pb::Style& style) const {
    const BatchKey& key = members.key;
    shading::Variant variant{.view = structure_,
                             .roles = roles_of(*members.object),
                             .has_base_color = key.has_base_color,
                             .is_textured = key.is_textured,
                             .is_blended = key.is_blended,
                             .receives_shadows = key.receives_shadows,
                             .has_reflection = key.mirror.has_value(),
                             .is_in_mirror = mirror_.has_value()};
    for (int i = 0; i < style.layers_size(); ++i) {
      if (planner_.painted_layers.contains({style.name(), style.layers(i).name()})) {
        variant.painted_layers |= uint64_t{1} << i;
      }
    }
    return planner_.styles.get(style, {stage_, *members.object, output_, variant});
  }

  // Returns the batch's line bits.
  int bind_style(const Members& members, Batch& batch) {
    const pb::Style& style = *members.key.style;
    const auto instance = shows_stack(output_) ? instance_for(members, style)
                                               : instance_for(members, style_for(output_, style));
    shading::Binder binder{.live = instance->live,
                           .stage = stage_,
                           .object = *members.object,
                           .camera = camera_,
                           .canvas = canvas_,
                           .output = output_,
                           .resources = *this,
                           .filters = result_.filters,
                           .batch = result_.batches.size(),
                           .finest_pixel = members.finest_pixel};
    batch.style = instance->compiled;
    batch.bound = batch.style->bind(instance->values, binder);
    batch.overhang = binder.overhang;
    batch.reach = binder.reach;
    return binder.line_bits;
  }

  void add_batch(const Members& members) {
    const pb::Style& style = *members.key.style;
    Batch batch{.is_see_through = members.is_see_through, .mirror = members.key.mirror};
    const int line_bits =
        at_path("styles." + path_name(style.name()), [&] { return bind_style(members, batch); });
    if (style.layers().empty()) {
      warn(fmt::format("the style \"{}\" has no layers, so it draws nothing", style.name()));
    }
    for (const size_t index : members.draws) {
      frame::MeshDraw& draw = draws_[index];
      warn_of_missing_data(planner_, style, *batch.style, draw);
      derive_mesh_data(draw, batch.style->channels, style);
      draw.attributes = batch.style->attributes;
      rows_[index].ids.line_bits = static_cast<float>(line_bits);
      batch.region = hull(batch.region, draw.region);
    }
    // Rounded up, so that a small change of line width keeps the cached geometry pass.
    const int room = 2 + (batch.overhang + 15) / 16 * 16;
    result_.view.region =
        hull(result_.view.region, intersection(grown(batch.region, room), canvas_.region()));
    result_.channels |= batch.style->channels;
    result_.batches.push_back(std::move(batch));
  }

  Planner& planner_;
  const scene::Stage& stage_;
  const frame::Canvas& canvas_;
  const shading::Output& output_;
  std::optional<glm::dvec4> mirror_;
  scene::Camera camera_;
  std::shared_ptr<const std::string> structure_;

  // In camera space: the whole scene's bounds, and each part's.
  geometry::Box seen_;
  std::vector<geometry::Box> part_bounds_;
  std::vector<ObjectBounds> object_bounds_;

  std::map<std::string, int> lightings_;
  std::map<BatchKey, size_t> batch_numbers_;
  std::vector<Members> members_;
  std::vector<frame::MeshDraw> draws_;
  std::vector<frame::PartRow> rows_;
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
