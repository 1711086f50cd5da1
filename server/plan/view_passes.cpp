#include "server/plan/view_passes.h"

#include "server/plan/geometry_passes.h"

namespace chiaro::plan {
namespace {

// How many surfaces deep one can see.
constexpr int max_peeled_layers = 8;

template <typename... Visitors>
struct Overloaded : Visitors... {
  using Visitors::operator()...;
};
template <typename... Visitors>
Overloaded(Visitors...) -> Overloaded<Visitors...>;

// Where a batch's lines can lie; anywhere if they come from several filters.
frame::Cells cells_of_lines(const Batch& batch,
                            const std::vector<shading::FilterResult>& features) {
  std::optional<size_t> filter;
  for (const shading::TextureUse& texture : batch.textures) {
    const auto* use = std::get_if<shading::FilterUse>(&texture);
    if (use == nullptr || !use->bounds_lines) continue;
    if (filter && *filter != use->index) return {};
    filter = use->index;
  }
  return filter ? features[*filter].cells : frame::Cells();
}

frame::View covering(frame::View view, const Region& region) {
  view.region = region;
  return view;
}

}  // namespace

FramePasses begin_frame(frame::PassList& list, const FramePlan& plan) {
  list.canvas = plan.canvas;
  FramePasses passes{list};
  for (const ShadowPlan& shadow : plan.shadows) {
    passes.shadow_maps.push_back(declare_shadow(list, shadow));
  }
  return passes;
}

ViewPasses::ViewPasses(FramePasses& frame, const ViewPlan& view, const Region& region,
                       bool is_cached)
    : frame_(frame),
      view_(view),
      region_(region),
      is_cached_(is_cached),
      view_index_(frame.list.add(covering(view.view, region))) {}

frame::Pass ViewPasses::pass(frame::Category category, frame::Rate rate) const {
  return {.category = category, .rate = rate, .view = view_index_, .region = region_};
}

frame::Pass ViewPasses::layer_pass(frame::Category category, const Layer& layer) const {
  return {.category = category,
          .rate = frame::Rate::per_sample,
          .view = layer.view,
          .region = frame_.list.views[layer.view].region,
          .condition = layer.condition,
          .is_cached = is_cached_ && category != frame::Category::style};
}

// Where something can be seen through, and as far around as filters and lines look.
Region ViewPasses::peeled_region() const {
  Region region;
  int shader_reach = 0;
  for (const Batch& batch : view_.batches) {
    if (batch.is_see_through) region = hull(region, batch.region);
    shader_reach = std::max(shader_reach, batch.reach);
  }
  int filter_reach = 0;
  for (size_t i = 0; i < view_.filters.size(); ++i) {
    filter_reach = std::max(filter_reach, view_.filters[i].reach());
  }
  // Rounded up, so that a small change of a filter keeps the cached geometry.
  const int reach = filter_reach + 2 * shader_reach + frame::least_guard_band;
  return intersection(grown(region, (reach + 15) / 16 * 16), region_);
}

void ViewPasses::add_geometry(Layer& layer) {
  layer.gbuffer = declare_geometry(frame_.list, layer_pass(frame::Category::geometry, layer), view_,
                                   frame_.color_attachments, layer.gbuffer.surface());
  if (layer.gbuffer.in_front == frame::no_target) return;
  frame::Pass& geometry = frame_.list.passes.back();
  const frame::ScreenDraw mark{
      .program = frame::screen_program(frame::include_line("passes/finished.frag")),
      .region = geometry.region,
      .stencil = frame::ScreenDraw::Stencil::write,
      .stencil_value = finished_stencil};
  geometry.steps.push_back({.depth = layer.gbuffer.depth,
                            .inputs = inputs_of(layer.gbuffer),
                            .work = frame::ScreenDraws{mark}});
}

frame::GBuffer ViewPasses::geometry(frame::Rate rate) {
  return declare_geometry(frame_.list, pass(frame::Category::geometry, rate), view_,
                          frame_.color_attachments, frame::no_target);
}

frame::TargetId ViewPasses::reflection(const ViewPlan& mirror) {
  const frame::TargetId colors = frame_.list.add({frame::Format::rgba32f});
  ViewPasses passes(frame_, mirror, mirror.view.region, is_cached_);
  // A mirror may read anywhere in its reflection, even where that shows nothing.
  frame::Pass clear = passes.pass(frame::Category::style, frame::Rate::per_sample);
  clear.region = frame_.list.canvas.region();
  clear.writes = {colors};
  clear.steps = {{.colors = {colors}, .clear = {.color = glm::vec4(0)}}};
  frame_.list.add(std::move(clear));
  passes.shade({}, {colors});
  return colors;
}

// Front to back, each layer under what is already there.
frame::GBuffer ViewPasses::shade(const std::vector<ViewPlan>& mirrors,
                                 const Destination& destination) {
  for (const ViewPlan& mirror : mirrors) reflections_.push_back(reflection(mirror));
  frame::GBuffer nearest;
  Layer layer{.view = view_index_};
  const int layers = view_.peels() ? max_peeled_layers : 1;
  for (int i = 0; i < layers; ++i) {
    if (i == 1) layer.view = frame_.list.add(covering(view_.view, peeled_region()));
    add_geometry(layer);
    if (i == 0) nearest = layer.gbuffer;
    add_features(layer);
    layer.condition = add_styles(layer, destination);
  }
  return nearest;
}

void ViewPasses::add_features(Layer& layer) {
  layer.features.clear();
  for (size_t i = 0; i < view_.filters.size(); ++i) {
    frame::Pass feature = layer_pass(frame::Category::feature, layer);
    shading::FilterPass builder(frame_.list, feature);
    builder.gbuffer = layer.gbuffer;
    builder.index = i;
    const shading::FilterResult& result =
        layer.features.emplace_back(view_.filters[i].declare(builder));
    feature.reach = view_.filters[i].reach();
    feature.writes = {result.target};
    if (result.cells.marks != frame::no_target) feature.writes.push_back(result.cells.marks);
    frame_.list.add(std::move(feature));
  }
}

frame::ScreenDraw ViewPasses::batch_draw(size_t index, const Layer& layer,
                                         shading::StyleDraw options) const {
  using Access = frame::TargetUse::Access;
  using Stencil = frame::ScreenDraw::Stencil;
  using Source = decltype(frame::Input::source);
  const Batch& batch = view_.batches[index];
  frame::ScreenDraw draw{.values = batch.values,
                         .region = batch.region,
                         .stencil = Stencil::equal,
                         .stencil_value = stencil_of(index)};
  options.shared_stencil = view_.batches.size() > stencil_values;
  if (options.overhang) {
    draw.region = grown(batch.region, batch.overhang);
    draw.stencil = options.shared_stencil ? Stencil::ignore : Stencil::not_equal;
    draw.cells = cells_of_lines(batch, layer.features);
    options.over_cells = draw.cells.marks != frame::no_target;
  }
  options.merged = batch.style_table != nullptr;
  options.behind =
      layer.gbuffer.in_front != frame::no_target && (options.overhang || options.merged);
  if (options.merged) draw.inputs.push_back({frame::texture_unit::style_table, batch.style_table});
  draw.region = intersection(draw.region, frame_.list.views[layer.view].region);
  draw.program = batch.style->program(options);

  const Overloaded source_of{
      [](const frame::ImageUse& image) -> Source { return image; },
      [](const frame::Table& table) -> Source { return table; },
      [&](const shading::FilterUse& use) -> Source {
        return frame::TargetUse{layer.features[use.index].target};
      },
      [&](const shading::ShadowUse& use) -> Source {
        return frame::TargetUse{frame_.shadow_maps[use.index], Access::depth_compare};
      },
      [&](const shading::ReflectionUse&) -> Source {
        return frame::TargetUse{reflections_.at(batch.mirror), Access::linear};
      }};
  int unit = frame::texture_unit::first_free;
  for (const shading::TextureUse& texture : batch.textures) {
    draw.inputs.push_back({unit++, std::visit(source_of, texture)});
  }
  return draw;
}

std::optional<int> ViewPasses::add_styles(const Layer& layer, const Destination& destination) {
  frame::Pass styles = layer_pass(frame::Category::style, layer);
  styles.writes = {destination.target};
  frame::ScreenDraws opaque;
  frame::ScreenDraws see_through;
  opaque.reserve(2 * view_.batches.size());
  // Lines that overhang other batches lie in front of them, so they go first.
  for (size_t i = 0; i < view_.batches.size(); ++i) {
    if (view_.batches[i].overhang == 0) continue;
    opaque.push_back(batch_draw(i, layer, {.direct = destination.is_direct, .overhang = true}));
  }
  for (size_t i = 0; i < view_.batches.size(); ++i) {
    const Batch& batch = view_.batches[i];
    styles.reach = std::max(styles.reach, batch.reach);
    if (batch.region.empty()) continue;
    (batch.is_see_through ? see_through : opaque)
        .push_back(batch_draw(i, layer, {.direct = destination.is_direct}));
  }

  const auto add_step = [&](frame::ScreenDraws draws) -> frame::Step& {
    return styles.steps.emplace_back(frame::Step{.colors = {destination.target},
                                                 .depth = layer.gbuffer.depth,
                                                 .blending = destination.blending,
                                                 .inputs = inputs_of(layer.gbuffer),
                                                 .work = std::move(draws)});
  };
  frame::Step& first = add_step(std::move(opaque));
  if (destination.clear && !layer.condition) first.clear.color = *destination.clear;
  std::optional<int> query;
  if (view_.peels()) {
    query = static_cast<int>(frame_.list.passes.size());
    add_step(std::move(see_through)).query = query;
  }
  frame_.list.add(std::move(styles));
  return query;
}

}  // namespace chiaro::plan
