#include "server/plan/geometry_passes.h"

#include <fmt/core.h>

namespace chiaro::plan {
namespace {

frame::MeshDraws mesh_draws(const std::shared_ptr<const frame::DrawList>& list,
                            frame::Channels channels, const std::string& defines) {
  namespace channel = frame::channel;
  using frame::define_if;
  using frame::MeshDraw;
  const auto stores = [&](frame::Channels any) { return (channels & any) != 0; };
  frame::MeshDraws meshes{.list = list, .channels = channels};
  for (size_t variant = 0; variant < MeshDraw::variant_count; ++variant) {
    if ((list->variants >> variant & 1) == 0) continue;
    const bool is_cut_out = (variant & MeshDraw::cut_out) != 0;
    const bool is_bumped = (variant & MeshDraw::has_normal_map) != 0;
    const std::string all =
        defines + define_if(stores(channel::slopes), "SLOPES") +
        define_if(stores(channel::curvatures), "CURVATURES") +
        define_if(stores(channel::triangles), "TRIANGLES") + define_if(is_cut_out, "CUT_OUT") +
        define_if(is_cut_out || stores(channel::texture | channel::vertex_colors), "COLORS") +
        define_if(frame::reads_base_map(variant, channels), "BASE_MAP") +
        define_if(is_bumped, "NORMAL_MAP") +
        define_if(is_bumped || stores(channel::tangents), "TANGENTS");
    meshes.programs.at(variant) =
        frame::make_program(all + frame::include_line("passes/geometry.vert"),
                            all + frame::include_line("passes/geometry.frag"));
  }
  return meshes;
}

}  // namespace

frame::GBuffer declare_geometry(frame::PassList& list, frame::Pass pass, const ViewPlan& view,
                                size_t color_attachments, frame::TargetId in_front) {
  frame::GBuffer gbuffer;
  gbuffer.in_front = in_front;
  gbuffer.depth = list.add({frame::Format::depth_stencil});
  pass.category = frame::Category::geometry;
  pass.writes = {gbuffer.depth};
  std::vector<size_t> stored;
  for (size_t i = 0; i < frame::gbuffer_textures.size(); ++i) {
    if ((frame::gbuffer_textures.at(i).channels & view.channels) == 0) continue;
    stored.push_back(i);
    gbuffer.textures.at(i) = list.add({frame::gbuffer_textures.at(i).format});
    pass.writes.push_back(gbuffer.textures.at(i));
  }

  // Each round tests depth afresh, so that the same surface wins in all of them.
  for (size_t first = 0; first < stored.size(); first += color_attachments) {
    frame::Step step{.depth = gbuffer.depth, .clear = {.depth = true}};
    // The other textures are only ever read where the first shows a surface.
    if (first == 0) step.clear.color = glm::uvec4(0);
    if (in_front != frame::no_target) {
      step.inputs = {
          {frame::image_unit::surface, frame::TargetUse{in_front, frame::TargetUse::Access::load}}};
    }
    std::string defines = frame::define_if(view.view.clip_plane.has_value(), "CLIPPED") +
                          frame::define_if(in_front != frame::no_target, "PEEL");
    frame::Channels channels = 0;
    for (size_t i = first; i < std::min(first + color_attachments, stored.size()); ++i) {
      const frame::GBufferTexture& texture = frame::gbuffer_textures.at(stored[i]);
      defines += fmt::format("#define {} {}\n", texture.name, step.colors.size());
      channels |= texture.channels & view.channels;
      step.colors.push_back(gbuffer.textures.at(stored[i]));
    }
    step.work = mesh_draws(view.draws, channels, defines);
    pass.steps.push_back(std::move(step));
  }
  list.add(std::move(pass));
  return gbuffer;
}

frame::TargetId declare_shadow(frame::PassList& list, const ShadowPlan& shadow) {
  const int layers = 2 * static_cast<int>(shadow.faces.size());
  const frame::TargetId map =
      list.add({.format = frame::Format::depth, .side = shadow.size, .layers = layers});
  frame::Pass pass{.category = frame::Category::shadow,
                   .view = list.add(frame::View{.lens = shadow.lens, .is_from_light = true}),
                   .region = list.canvas.region(),
                   .is_cached = true,
                   .writes = {map}};
  // A face's first layer holds the nearest surfaces, and its second the far sides.
  for (int layer = 0; layer < layers; ++layer) {
    frame::MeshDraws meshes = mesh_draws(shadow.faces[layer / 2], 0, "#define DEPTH_ONLY\n");
    meshes.draws_both_faces = layer % 2 == 0;
    pass.steps.push_back(
        {.depth = map, .layer = layer, .clear = {.depth = true}, .work = std::move(meshes)});
  }
  list.add(std::move(pass));
  return map;
}

}  // namespace chiaro::plan
