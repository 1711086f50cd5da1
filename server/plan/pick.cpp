// The passes that fill a pick buffer.
#include <glm/packing.hpp>

#include "server/paint/pick_buffer.h"
#include "server/plan/paint_tables.h"
#include "server/plan/prepare.h"
#include "server/plan/readbacks.h"
#include "server/plan/view_passes.h"
#include "server/plan/views.h"

namespace chiaro::plan {
namespace {

using SharedPicks = std::shared_ptr<paint::PickBuffer>;

// Rounded outward, so that strokes near each other share one cached geometry pass.
Region tile_around(const Region& wanted, const frame::Canvas& canvas) {
  constexpr int step = 256;
  const Region inside = intersection(wanted, canvas.region());
  const glm::ivec2 low = glm::ivec2(inside.x, inside.y) / step * step;
  const glm::ivec2 high =
      (glm::ivec2(inside.x + inside.width, inside.y + inside.height) + step - 1) / step * step;
  return intersection({low.x, low.y, high.x - low.x, high.y - low.y}, canvas.region());
}

paint::PickBuffer::Pixel& pixel_at(paint::PickBuffer& picks, const glm::ivec2& pixel) {
  const Region& region = picks.region;
  return picks.pixels[static_cast<size_t>(pixel.y - region.y) * region.width + pixel.x - region.x];
}

frame::Readback store_surfaces(const SharedPicks& picks, const ViewPlan& view) {
  return {[picks, draws = view.draws, parts = view.stage_parts](
              const Region& region, const void* texels, codec::Picture&) {
    for_each_pixel(region, [&](size_t index, const glm::ivec2& pixel) {
      const glm::uvec4& surface = static_cast<const glm::uvec4*>(texels)[index];
      const int draw = frame::draw_of(surface);
      if (draw < 0) return;
      if (pixel == glm::ivec2(picks->region.x, picks->region.y)) {
        picks->first_normal = frame::normal_of(surface);
      }
      const float depth = frame::depth_of(surface);
      const glm::vec2 ray =
          (glm::vec2(pixel) + 0.5F) * glm::vec2(picks->ray) + glm::vec2(picks->ray.z, picks->ray.w);
      pixel_at(*picks, pixel) = {.position = {ray * (picks->perspective ? depth : 1), -depth},
                                 .part = static_cast<int>(parts.at(draw)),
                                 .triangle = draws->draws[draw].triangles().first_triangle};
    });
  }};
}

// Unpacks what `pick_texel` in shaders/lib/painted.glsl packs.
frame::Readback store_terms(const SharedPicks& picks) {
  return {[picks](const Region& region, const void* texels, codec::Picture&) {
    for_each_pixel(region, [&](size_t index, const glm::ivec2& place) {
      const glm::vec4& term = static_cast<const glm::vec4*>(texels)[index];
      paint::PickBuffer::Pixel& pixel = pixel_at(*picks, place);
      if (term.a == 0) pixel = {};
      if (pixel.part < 0) return;
      const auto rest = static_cast<uint32_t>(term.b);
      pixel.triangle += static_cast<uint32_t>(term.g) | (rest & 3) << 24;
      pixel.tone = static_cast<int>(rest >> 2 & 63) - 1;
      pixel.excess = std::isfinite(term.r) ? term.r : 0;
      pixel.room = glm::unpackHalf2x16(rest >> 8).x;
    });
  }};
}

}  // namespace

std::shared_ptr<const frame::PassList> declare_pick(const scene::Stage& stage, int width,
                                                    const shading::PickRequest& request,
                                                    const SharedPicks& picks,
                                                    const Resources& resources) {
  FramePlan plan{.canvas = {width, paint::stroke_lines}};
  Planner planner(stage, resources, plan);
  find_paint(planner);
  ViewPlan view = plan_output(planner, request).view;
  const Region& region = picks->region;
  for (Batch& batch : view.batches) batch.region = intersection(batch.region, region);
  picks->ray = frame_block(plan.canvas, view.view, {.drawn = {0, 0, 1, 1}}, {picks->jitter}).ray;
  picks->perspective = view.view.lens.perspective;
  picks->pixels.assign(static_cast<size_t>(region.width) * region.height, {});

  auto list = std::make_shared<frame::PassList>();
  list->jitter = picks->jitter;
  FramePasses frame = begin_frame(*list, plan);
  ViewPasses passes(frame, view, view.view.region, picks->jitter == glm::dvec2(0));
  const frame::TargetId terms = list->add({frame::Format::rgba32f});
  const frame::GBuffer gbuffer =
      passes.shade({}, {.target = terms, .blending = frame::Blending::add, .clear = glm::vec4(0)});
  const frame::Pass readback = passes.pass(frame::Category::resolve, frame::Rate::per_frame);
  declare_readback(*list, readback, gbuffer.surface(), store_surfaces(picks, view));
  declare_readback(*list, readback, terms, store_terms(picks));
  list->finish();
  const Region core = intersection(region, view.view.region);
  if (!core.empty()) {
    list->tiles = {{core, tile_around(grown(region, list->guard_band()), plan.canvas)}};
  }
  return list;
}

}  // namespace chiaro::plan
