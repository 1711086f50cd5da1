// What the geometry pass stores for each pixel. shaders/lib/gbuffer.glsl reads it.
#pragma once

#include <array>

#include "server/frame/blocks.h"
#include "server/frame/target.h"

namespace chiaro::frame {

// A set of channels. Only those that a style reads are stored.
using Channels = uint32_t;

namespace channel {
enum : Channels {
  // Normal, depth and id, which every view has.
  surface = 1 << 0,
  slopes = 1 << 1,
  face_normals = 1 << 2,
  tangents = 1 << 3,
  curvatures = 1 << 4,
  triangles = 1 << 5,
  uvs = 1 << 6,
  texture = 1 << 7,
  vertex_colors = 1 << 8,
  rest = 1 << 9,
  smoothed = 1 << 10,
  attributes = 1 << 11,
};
}  // namespace channel

struct GBufferTexture {
  // The macro that gives shaders/passes/geometry.frag its output's location.
  const char* name;
  Format format;
  Channels channels;
};

// A texture's index is its texture unit. A view that needs more of them than one framebuffer takes
// draws its geometry in several rounds.
inline constexpr std::array gbuffer_textures{
    GBufferTexture{"SURFACE", Format::rgba32ui, channel::surface | channel::slopes},
    GBufferTexture{
        "SHAPE", Format::rgba32ui,
        channel::face_normals | channel::tangents | channel::curvatures | channel::triangles},
    GBufferTexture{"UVS", Format::rgba32ui, channel::uvs},
    GBufferTexture{"TEXTURE", Format::rgba16f, channel::texture},
    GBufferTexture{"VERTEX_COLORS", Format::rgba16f, channel::vertex_colors},
    GBufferTexture{"REST", Format::rgba32ui, channel::rest},
    GBufferTexture{"SMOOTHED", Format::rgba32ui, channel::smoothed},
    GBufferTexture{"ATTRIBUTES", Format::rgba32f, channel::attributes},
};
static_assert(gbuffer_textures.size() <= texture_unit::part_table);

// What every OpenGL 4.5 driver offers.
inline constexpr size_t max_color_attachments = 8;

// The targets of one geometry pass.
struct GBuffer {
  GBuffer() { textures.fill(no_target); }

  TargetId surface() const { return textures[0]; }

  std::array<TargetId, gbuffer_textures.size()> textures{};
  // Its stencil values tell the material batches apart, and are 0 where there is no surface.
  TargetId depth = no_target;
  // In depth peeling, the surface texture of the layer before this one.
  TargetId in_front = no_target;
};

// The normal in a texel of the surface texture, in camera space.
glm::vec3 normal_of(const glm::uvec4& surface);
float depth_of(const glm::uvec4& surface);
// Index into the view's draws, or -1 where there is no surface.
int draw_of(const glm::uvec4& surface);

}  // namespace chiaro::frame
