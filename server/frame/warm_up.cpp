#include "server/frame/warm_up.h"

#include <bit>

#include "server/frame/key.h"

namespace chiaro::frame {
namespace {

constexpr Region warm_up_region{0, 0, 8, 8};

uint64_t state_of(const PassList& list, const Step& step) {
  Key key;
  key.add(step.blending, step.depth != no_target, step.query.has_value());
  for (const TargetId target : step.colors) key.add(list.targets[target].format);
  return key.value();
}

// llvmpipe's code for an image depends on whether its sides are powers of two.
void shrink(ImageUse& use) {
  const auto side = [](uint32_t real) {
    return std::has_single_bit(real) ? std::min(real, 2U) : 3;
  };
  Image image{side(use.image->image.width), side(use.image->image.height)};
  image.pixels.assign(size_t{4} * image.width * image.height, 255);
  std::string name = "warm-up " + std::to_string(image.width) + " " + std::to_string(image.height);
  use.image = std::make_shared<ImageAsset>(
      ImageAsset{std::move(name), std::move(image), use.image->opaque});
}

// One triangle across the view, with the same kinds of vertex data.
MeshDraw one_triangle_like(MeshDraw draw) {
  const geometry::MeshLayout& real = draw.mesh->layout();
  geometry::MeshLayout layout{.triangles = {{0, 1, 2}}, .submeshes = {{0, 1}}};
  layout.uvs.assign(real.uvs.size(), {{0, 0}, {1, 0}, {0, 1}});
  layout.colors.assign(real.colors.empty() ? 0 : 3, glm::vec4(1));
  const geometry::Vertices corners{.positions = {{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}}};
  draw.mesh =
      std::make_shared<geometry::Mesh>(std::move(layout), corners, std::vector<glm::vec4>());
  draw.submesh = 0;
  draw.block = {.alpha_cutoff = std::min(draw.block.alpha_cutoff, 0.5F), .id = glm::uvec4(1)};
  draw.block.to_camera[3].z = -1;
  draw.faces = Faces::both;
  draw.region = warm_up_region;
  if (draw.base_map) shrink(draw.base_map->use);
  if (draw.normal_map) shrink(draw.normal_map->use);
  return draw;
}

void shrink(MeshDraws& meshes) {
  std::vector<MeshDraw> draws;
  std::set<size_t> variants;
  for (const MeshDraw& draw : meshes.list->draws) {
    if (variants.insert(draw.variant()).second) draws.push_back(one_triangle_like(draw));
  }
  meshes.list = std::make_shared<DrawList>(std::move(draws));
}

void shrink(ScreenDraw& draw) {
  draw.region = warm_up_region;
  for (Input& input : draw.inputs) {
    if (auto* image = std::get_if<ImageUse>(&input.source)) shrink(*image);
    if (auto* table = std::get_if<Table>(&input.source)) {
      *table = std::make_shared<std::vector<uint32_t>>(1);
    }
  }
}

void shrink(Step& step) {
  if (auto* meshes = std::get_if<MeshDraws>(&step.work)) shrink(*meshes);
  if (auto* draws = std::get_if<ScreenDraws>(&step.work)) {
    for (ScreenDraw& draw : *draws) shrink(draw);
  }
  if (std::holds_alternative<Readback>(step.work)) step.work = ScreenDraws();
}

}  // namespace

std::set<uint64_t> pipelines_of(const PassList& list) {
  std::set<uint64_t> pipelines;
  for (const Pass& pass : list.passes) {
    for (const Step& step : pass.steps) {
      const uint64_t state = state_of(list, step);
      const auto add = [&](const Program& program) {
        if (program) pipelines.insert(state ^ program->hash);
      };
      if (const auto* meshes = std::get_if<MeshDraws>(&step.work)) {
        std::ranges::for_each(meshes->programs, add);
      }
      if (const auto* draws = std::get_if<ScreenDraws>(&step.work)) {
        for (const ScreenDraw& draw : *draws) add(draw.program);
      }
    }
  }
  return pipelines;
}

PassList warm_up_for(const PassList& list) {
  PassList small{.canvas = {warm_up_region.width, warm_up_region.height},
                 .targets = list.targets,
                 .passes = list.passes,
                 .tiles = {{warm_up_region, warm_up_region}}};
  for (TargetSpec& target : small.targets) target.side = std::min(target.side, small.canvas.width);
  const auto one_part = std::make_shared<std::vector<PartRow>>(1);
  for (const View& real : list.views) {
    View view{.lens = {.perspective = false, .far = 3},
              .is_from_light = real.is_from_light,
              .region = warm_up_region,
              .parts = one_part};
    if (real.clip_plane) view.clip_plane = {0, 0, 0, 1};
    small.add(std::move(view));
  }
  for (Pass& pass : small.passes) {
    pass.region = warm_up_region;
    pass.condition.reset();
    pass.is_cached = false;
    for (Step& step : pass.steps) shrink(step);
  }
  return small;
}

}  // namespace chiaro::frame
