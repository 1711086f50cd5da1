#include "server/render/miniature.h"

#include <fmt/core.h>

#include <bit>

#include "server/paint/pick_buffer.h"
#include "server/render/pipeline.h"
#include "server/scene/model.h"

namespace chiaro {
namespace {

constexpr Region tiny{0, 0, 8, 8};

size_t mixed(size_t seed, size_t value) { return seed * 0x100000001b3U + value; }

size_t technique_of(const Draw& draw) {
  return static_cast<size_t>(draw.block.alpha_cutoff > 0) | size_t{draw.base_map ? 2U : 0U} |
         size_t{draw.normal_map ? 4U : 0U};
}

void add_techniques(const ViewPlan& view, size_t way, std::set<size_t>& found) {
  const size_t layering = (view.peels ? 1 : 0) + (view.clip_plane ? 2 : 0);
  for (const Draw& draw : view.draws) {
    found.insert(mixed(mixed(mixed(1, view.stored), layering), technique_of(draw)));
  }
  for (const Feature& feature : view.features) {
    found.insert(mixed(mixed(2, static_cast<size_t>(feature.kind)), view.peels ? 1 : 0));
  }
  way = mixed(way, (Pipeline::is_single_layer(view) ? 1 : 0) + (view.peels ? 2 : 0));
  for (const Group& group : view.groups) {
    found.insert(mixed(std::hash<std::string>()(group.shader), way));
  }
}

// llvmpipe's code for an image depends on whether its sides are powers of two.
void shrink(ImageUse& use) {
  const auto side = [](uint32_t real) {
    return std::has_single_bit(real) ? std::min(real, 2U) : 3;
  };
  Image image{side(use.image->image.width), side(use.image->image.height)};
  image.pixels.assign(size_t{4} * image.width * image.height, 255);
  const std::string name = fmt::format("miniature {} {}", image.width, image.height);
  use.image = std::make_shared<ImageAsset>(ImageAsset{name, std::move(image), use.image->opaque});
}

// One triangle across the view, with the same kinds of vertex data.
Draw shrunk(Draw draw, size_t index, float depth) {
  const geometry::MeshLayout& real = draw.mesh->layout();
  geometry::MeshLayout layout{.triangles = {{0, 1, 2}}, .submeshes = {{0, 1}}};
  layout.uvs.assign(real.uvs.size(), {{0, 0}, {1, 0}, {0, 1}});
  layout.colors.assign(real.colors.empty() ? 0 : 3, glm::vec4(1));
  const geometry::Vertices corners{.positions = {{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}}};
  draw.mesh =
      std::make_shared<geometry::Mesh>(std::move(layout), corners, std::vector<glm::vec4>());
  draw.submesh = 0;
  draw.block = {.alpha_cutoff = std::min(draw.block.alpha_cutoff, 0.5F),
                .id = glm::uvec4(index + 1)};
  draw.block.to_camera[3].z = -depth;
  draw.faces = Faces::both;
  draw.region = tiny;
  if (draw.base_map) shrink(draw.base_map->use);
  if (draw.normal_map) shrink(draw.normal_map->use);
  return draw;
}

ViewPlan shrunk(const ViewPlan& real) {
  ViewPlan view{.lens = {.perspective = false, .far = 3},
                .stored = real.stored,
                .features = real.features,
                .groups = real.groups,
                .region = tiny,
                .peels = real.peels};
  if (real.clip_plane) view.clip_plane = {0, 0, 0, 1};
  std::set<std::pair<size_t, bool>> seen;
  for (size_t i = 0; i < real.draws.size(); ++i) {
    const bool see_through = real.groups[real.draws[i].group].see_through;
    if (!seen.emplace(technique_of(real.draws[i]), see_through).second) continue;
    // In front, so that a second layer is drawn.
    view.draws.push_back(shrunk(real.draws[i], view.draws.size(), see_through ? 1 : 2));
    view.table.push_back(real.table[i]);
  }
  for (Group& group : view.groups) {
    group.region = tiny;
    for (TextureUse& use : group.textures) {
      if (auto* image = std::get_if<ImageUse>(&use)) shrink(*image);
      // Links of 0 lead nowhere.
      if (auto* table = std::get_if<TableUse>(&use)) {
        table->words = std::make_shared<std::vector<uint32_t>>(view.draws.size() + 1);
      }
    }
  }
  return view;
}

ShadowPlan shrunk(const ShadowPlan& real) {
  ShadowPlan shadow{.size = tiny.width, .lens = real.lens};
  shadow.layers.resize(real.layers.size());
  std::set<size_t> seen;
  for (const std::vector<Draw>& layer : real.layers) {
    for (const Draw& draw : layer) {
      if (seen.insert(technique_of(draw)).second) shadow.layers[0].push_back(shrunk(draw, 0, 1));
    }
  }
  return shadow;
}

}  // namespace

std::set<size_t> techniques_of(const FramePlan& plan, const JobOptions& options) {
  const size_t way =
      (options.samples == 1 ? 1 : 0) + (options.format == codec::PixelFormat::srgb8 ? 2 : 0);
  std::set<size_t> found;
  for (const OutputPlan& output : plan.outputs) {
    add_techniques(output.view, way, found);
    for (const ViewPlan& mirror : output.mirrors) add_techniques(mirror, 0, found);
  }
  for (const ShadowPlan& shadow : plan.shadows) {
    for (const std::vector<Draw>& layer : shadow.layers) {
      for (const Draw& draw : layer) found.insert(mixed(3, technique_of(draw)));
    }
  }
  return found;
}

FramePlan miniature_of(const FramePlan& plan) {
  FramePlan small{.width = tiny.width, .height = tiny.height};
  if (plan.sight) small.sight = std::make_shared<paint::PickBuffer>(paint::PickBuffer{tiny});
  for (const ShadowPlan& shadow : plan.shadows) small.shadows.push_back(shrunk(shadow));
  for (const OutputPlan& real : plan.outputs) {
    OutputPlan& output =
        small.outputs.emplace_back(OutputPlan{shrunk(real.view), {}, real.channels});
    for (const ViewPlan& mirror : real.mirrors) output.mirrors.push_back(shrunk(mirror));
  }
  return small;
}

}  // namespace chiaro
