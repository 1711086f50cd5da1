// The passes that draw triangles.
#include "server/render/device.h"

namespace chiaro {
namespace {

struct BufferKind {
  uint32_t needed_for;
  GLenum format;
  const char* define;
};

constexpr uint32_t stored_shape =
    stored_face_normals | stored_tangents | stored_curvatures | stored_triangles;

// After the first, which always exists.
constexpr std::array<BufferKind, surface_buffers - 1> optional_buffers{{
    {stored_shape, GL_RGBA32UI, "SHAPE"},
    {stored_uvs, GL_RGBA32UI, "UVS"},
    {stored_texture, GL_RGBA16F, "TEXTURE"},
    {stored_vertex_colors, GL_RGBA16F, "VERTEX_COLORS"},
    {stored_rest, GL_RGBA32UI, "REST"},
    {stored_smoothed, GL_RGBA32UI, "SMOOTHED"},
    {stored_attributes, GL_RGBA32F, "ATTRIBUTES"},
}};

std::string define_if(bool wanted, const char* name) {
  return wanted ? std::string("#define ") + name + "\n" : "";
}

// `mirrored` says that the projection turns the picture over.
void draw_part(Device& device, const Draw& draw, size_t index, uint32_t stored, std::string defines,
               bool mirrored) {
  const bool cut_out = draw.block.alpha_cutoff > 0;
  const bool colored = cut_out || (stored & (stored_texture | stored_vertex_colors)) != 0;
  const bool mapped = draw.base_map && (cut_out || (stored & stored_texture) != 0);
  defines += define_if(cut_out, "CUT_OUT") + define_if(colored, "COLORS") +
             define_if(mapped, "BASE_MAP") + define_if(draw.normal_map.has_value(), "NORMAL_MAP") +
             define_if(draw.normal_map || (stored & stored_tangents) != 0, "TANGENTS");
  device.programs.use(gl::stage_file("passes/geometry.vert", defines),
                      gl::stage_file("passes/geometry.frag", defines));
  if (mapped) device.assets.bind_image(first_free_unit, draw.base_map->use);
  if (draw.normal_map) device.assets.bind_image(first_free_unit + 1, draw.normal_map->use);
  device.assets.bind_mesh(draw, stored);
  device.use_part(index);

  glFrontFace((draw.block.handedness < 0) != mirrored ? GL_CW : GL_CCW);
  (draw.faces == Faces::both ? glDisable : glEnable)(GL_CULL_FACE);
  glCullFace(draw.faces == Faces::back ? GL_FRONT : GL_BACK);
  const geometry::MeshLayout::Submesh& submesh = draw.mesh->layout().submeshes[draw.submesh];
  // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes a buffer offset as a pointer.
  const auto* offset = reinterpret_cast<const void*>(submesh.first_triangle * sizeof(glm::uvec3));
  glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(submesh.triangle_count * 3), GL_UNSIGNED_INT,
                 offset);
}

}  // namespace

void draw_geometry(Device& device, const ViewPlan& view, const Window& window, KeptPasses& result,
                   const KeptPasses* front) {
  device.stopwatch.switch_to("geometry");
  // Letting go first lets the pool hand the same targets back.
  result = {.window = window, .area = window.local(view.region), .last_use = result.last_use};
  result.depth = device.take(GL_DEPTH32F_STENCIL8, window);
  result.buffers[0] = device.take(GL_RGBA32UI, window);
  std::string defines = define_if((view.stored & stored_slopes) != 0, "SLOPES") +
                        define_if((view.stored & stored_curvatures) != 0, "CURVATURES") +
                        define_if((view.stored & stored_triangles) != 0, "TRIANGLES") +
                        define_if(view.clip_plane.has_value(), "CLIPPED") +
                        define_if(front != nullptr, "PEEL");
  for (size_t i = 0; i < optional_buffers.size(); ++i) {
    const BufferKind& kind = optional_buffers.at(i);
    if ((view.stored & kind.needed_for) == 0) continue;
    result.buffers.at(i + 1) = device.take(kind.format, window);
    defines += define_if(true, kind.define);
  }

  device.unbind_textures();
  if (front != nullptr) Device::bind_as_image(0, result.in_front = front->buffers[0]);
  device.draw_into(result.buffers, result.depth);
  scissor(result.area);
  // The other buffers are only ever used where this one shows a surface.
  constexpr std::array<GLuint, 4> nothing{};
  glClearBufferuiv(GL_COLOR, 0, nothing.data());
  glClearBufferfi(GL_DEPTH_STENCIL, 0, 0, 0);
  glEnable(GL_DEPTH_TEST);
  glEnable(GL_STENCIL_TEST);
  glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
  if (view.clip_plane) glEnable(GL_CLIP_DISTANCE0);
  device.set_parts(view.draws);
  for (size_t i = 0; i < view.draws.size(); ++i) {
    const Draw& draw = view.draws[i];
    if (window.local(draw.region).empty()) continue;
    glStencilFunc(GL_ALWAYS, stencil_of(draw.group), 0xFF);
    draw_part(device, draw, i, view.stored, defines, true);
  }
  ++device.geometry_passes;
}

gl::Target draw_shadow_map(Device& device, const ShadowPlan& shadow) {
  device.stopwatch.switch_to("shadow");
  const int layers = static_cast<int>(shadow.layers.size());
  gl::Target depths =
      device.targets.take({GL_DEPTH_COMPONENT32F, shadow.size, shadow.size, layers});
  device.unbind_textures();
  device.set_frame(shadow_block(shadow));
  for (int layer = 0; layer < layers; ++layer) {
    device.draw_into({}, depths, layer);
    constexpr float farthest = 0;
    glClearBufferfv(GL_DEPTH, 0, &farthest);
    glEnable(GL_DEPTH_TEST);
    const std::vector<Draw>& draws = shadow.layers[layer];
    device.set_parts(draws);
    for (size_t i = 0; i < draws.size(); ++i) {
      draw_part(device, draws[i], i, 0, define_if(true, "DEPTH_ONLY"), false);
    }
  }
  ++device.geometry_passes;
  return depths;
}

}  // namespace chiaro
