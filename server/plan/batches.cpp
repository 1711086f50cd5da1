#include "server/plan/batches.h"

#include "proto/base/error.h"
#include "proto/schema/path.h"
#include "proto/schema/roles.h"
#include "server/frame/key.h"
#include "server/plan/paint_tables.h"
#include "server/plan/shadows.h"

namespace chiaro::plan {
namespace {

// A merged batch looks its numbers up at each pixel, which pays from this many styles on.
constexpr size_t least_merged_styles = 3;

// Derives the mesh data here, so that the GL thread only uploads it.
void derive_mesh_data(frame::MeshDraw& draw, frame::Channels read, const pb::Style& style) {
  namespace channel = frame::channel;
  const geometry::Mesh& mesh = *draw.mesh;
  draw.derived = read & (channel::curvatures | channel::smoothed | channel::tangents);
  if (mesh.layout().meridian_tangents) draw.derived &= ~channel::tangents;
  if (draw.normal_map) draw.derived |= channel::tangents;
  if ((draw.derived & channel::tangents) != 0) {
    (mesh.skinning() != nullptr ? *mesh.skinning()->source : mesh).tangents(draw.tangent_set());
  }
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

struct BoundUse {
  const StyleUse* use = nullptr;
  std::shared_ptr<const shading::StyleInstance> instance;
  shading::BoundStyle bound;
  // Where its rows start among those of all the uses.
  size_t first_value = 0;
};

// Equal for uses that one shader can draw, given the same filters. No number has a say in it.
uint64_t family_of(const BoundUse& one) {
  frame::Key key;
  key.add(one.instance->compiled->key, one.use->setup, one.use->is_see_through);
  for (const shading::TextureUse& texture : one.bound.textures) {
    if (const auto* paint = std::get_if<frame::Table>(&texture)) key.add(paint->get());
  }
  return key.value();
}

uint64_t filters_of(const BoundUse& one) {
  frame::Key key;
  for (const shading::TextureUse& texture : one.bound.textures) {
    if (const auto* filter = std::get_if<shading::FilterUse>(&texture)) key.add(filter->index);
  }
  return key.value();
}

// In the order in which each key first appears.
template <typename KeyOf>
std::vector<std::vector<const BoundUse*>> grouped(const std::vector<const BoundUse*>& uses,
                                                  KeyOf key_of) {
  std::vector<std::vector<const BoundUse*>> groups;
  std::unordered_map<uint64_t, size_t> places;
  for (const BoundUse* use : uses) {
    const auto [place, is_new] = places.try_emplace(key_of(*use), groups.size());
    (is_new ? groups.emplace_back() : groups[place->second]).push_back(use);
  }
  return groups;
}

class BatchBinder final : shading::ViewResources {
 public:
  BatchBinder(Planner& planner, SortedView& view, ViewPlan& result)
      : planner_(planner),
        view_(view),
        result_(result),
        structure_(shading::view_structure(planner.stage.scene, view.output)) {}

  void bind_all() {
    std::vector<BoundUse> uses;
    std::vector<const BoundUse*> all;
    uses.reserve(view_.uses.size());
    all.reserve(view_.uses.size());
    for (const StyleUse& use : view_.uses) {
      try {
        all.push_back(&uses.emplace_back(bind(use)));
      } catch (const Error& error) {
        throw error.inside("styles." + path_name(use.style->name()));
      }
    }
    std::vector<std::pair<std::vector<const BoundUse*>, bool>> batches;
    for (const auto& family : grouped(all, family_of)) {
      if (family.size() >= least_merged_styles) {
        for (auto& members : grouped(family, filters_of))
          batches.emplace_back(std::move(members), true);
      } else {
        for (const BoundUse* use : family) batches.push_back({{use}, false});
      }
    }
    // Where lines of two batches cross, that of the earlier object lies on top.
    std::ranges::sort(batches, {}, [](const auto& batch) { return batch.first.front(); });
    for (const auto& [members, is_merged] : batches) add_batch(members, is_merged);
  }

 private:
  struct Lighting {
    int key_light = -1;
    // The lights that a style last asked for.
    std::vector<shading::LightName> names;
    std::vector<scene::PlacedLight> lights;
  };

  Lighting& lighting_of(const StyleUse& use) {
    const auto [place, is_new] = lightings_.try_emplace(use.setup.lighting);
    if (is_new) place->second.key_light = key_light(planner_.stage.scene, *use.object);
    return place->second;
  }

  std::shared_ptr<const ImageAsset> image(const std::string& reference) override {
    return planner_.image(reference);
  }
  const shading::ShadowLookup& shadow_map(const scene::PlacedLight& light) override {
    return plan_shadow(planner_, light);
  }
  frame::Table paint_table(const std::string& layer) override {
    std::vector<size_t> draws;
    for (ptrdiff_t i = current_->last_draw; i >= 0; i = view_.earlier_draws[i]) draws.push_back(i);
    return plan::paint_table(planner_, result_.stage_parts, draws, layer, view_.camera.view);
  }
  const geometry::Box& seen_bounds() const override { return view_.seen; }
  void warn(std::string warning) override { planner_.warnings.insert(std::move(warning)); }

  std::shared_ptr<const shading::StyleInstance> instance_for(const StyleUse& use,
                                                             const pb::Style& style) {
    shading::Variant variant{.view = structure_,
                             .roles = roles_of(*use.object),
                             .key_light = lighting_of(use).key_light,
                             .has_base_color = use.setup.has_base_color,
                             .is_textured = use.setup.is_textured,
                             .is_blended = use.setup.is_blended,
                             .receives_shadows = use.setup.receives_shadows,
                             .has_reflection = use.setup.mirror >= 0,
                             .is_in_mirror = result_.view.clip_plane.has_value()};
    for (int i = 0; i < style.layers_size() && !planner_.painted_layers.empty(); ++i) {
      if (planner_.painted_layers.contains({style.name(), style.layers(i).name()})) {
        variant.painted_layers |= uint64_t{1} << i;
      }
    }
    return planner_.styles.get(style, {planner_.stage, *use.object, view_.output, variant});
  }

  shading::BatchContext context_for(const StyleUse& use, const shading::CompiledStyle& compiled) {
    auto& [key_light, names, lights] = lighting_of(use);
    if (names != compiled.lights) {
      names = compiled.lights;
      lights.clear();
      for (const auto& name : names) lights.push_back(name.place(planner_.stage, *use.object));
    }
    return {planner_.stage, *use.object, view_.camera, planner_.plan.canvas,
            view_.output,   *this,       lights};
  }

  BoundUse bind(const StyleUse& use) {
    const pb::Style& style = *use.style;
    if (style.layers().empty()) {
      warn(fmt::format("the style \"{}\" has no layers, so it draws nothing", style.name()));
    }
    auto instance = shows_stack(view_.output) ? instance_for(use, style)
                                              : instance_for(use, style_for(view_.output, style));
    current_ = &use;
    shading::Binder binder{context_for(use, *instance->compiled), instance->live, result_.filters,
                           use.finest_pixel};
    const size_t first = values_.size();
    values_.insert(values_.end(), instance->values.begin(), instance->values.end());
    shading::BoundStyle bound = instance->compiled->bind(std::span(values_).subspan(first), binder);
    return {&use, std::move(instance), std::move(bound), first};
  }

  // Returns the pixels that its parts can touch.
  Region complete_draws(const BoundUse& member, size_t number) {
    const shading::CompiledStyle& compiled = *member.instance->compiled;
    Region region;
    for (ptrdiff_t index = member.use->last_draw; index >= 0; index = view_.earlier_draws[index]) {
      frame::MeshDraw& draw = view_.draws[index];
      draw.uv_set = member.use->style->uv_set();
      warn_of_missing_data(planner_, *member.use->style, compiled, draw);
      derive_mesh_data(draw, compiled.channels, *member.use->style);
      draw.attributes = compiled.attributes;
      draw.stencil = stencil_of(result_.batches.size());
      view_.rows[index].ids.style = static_cast<float>(number);
      view_.rows[index].ids.line_bits = static_cast<float>(member.bound.line_bits);
      region = hull(region, draw.region);
    }
    return region;
  }

  void add_batch(const std::vector<const BoundUse*>& members, bool is_merged) {
    const BoundUse& first = *members.front();
    Batch batch{.style = first.instance->compiled,
                .textures = first.bound.textures,
                .is_see_through = first.use->is_see_through,
                .mirror = first.use->setup.mirror};
    std::vector<glm::vec4> shared = batch.style->shared_values(
        context_for(*first.use, *batch.style), styles_so_far_, members.size());
    std::vector<glm::vec4> table;
    std::vector<glm::vec4>& own = is_merged ? table : shared;
    for (const BoundUse* member : members) {
      const auto rows = std::span(values_).subspan(member->first_value, batch.style->style_rows);
      own.insert(own.end(), rows.begin(), rows.end());
      batch.region = hull(batch.region, complete_draws(*member, styles_so_far_++));
      batch.overhang = std::max(batch.overhang, member->bound.overhang);
      batch.reach = std::max(batch.reach, member->bound.reach);
    }
    batch.values = frame::make_values(std::move(shared));
    // A buffer cannot be empty.
    table.emplace_back(0);
    if (is_merged) batch.style_table = frame::make_values(std::move(table));

    // Rounded up, so that a small change of line width keeps the cached geometry pass.
    const int room = 2 + (batch.overhang + 15) / 16 * 16;
    result_.view.region = hull(result_.view.region, intersection(grown(batch.region, room),
                                                                 planner_.plan.canvas.region()));
    result_.channels |= batch.style->channels;
    result_.batches.push_back(std::move(batch));
  }

  Planner& planner_;
  SortedView& view_;
  ViewPlan& result_;
  std::shared_ptr<const std::string> structure_;
  // By `PartSetup::lighting`.
  std::map<int, Lighting> lightings_;
  std::vector<glm::vec4> values_;
  const StyleUse* current_ = nullptr;
  size_t styles_so_far_ = 0;
};

}  // namespace

void bind_batches(Planner& planner, SortedView& view, ViewPlan& result) {
  BatchBinder(planner, view, result).bind_all();
}

std::string roles_of(const pb::Object& object) {
  std::string roles;
  for (const pb::Role& role : object.roles()) roles += role.SerializeAsString();
  return roles;
}

}  // namespace chiaro::plan
