// The layouts and numbers that C++ and GLSL share. tests/server/render/blocks_test.cpp checks each
// against what the driver makes of the shaders.
#pragma once

#include <glm/mat2x4.hpp>
#include <glm/mat3x4.hpp>
#include <glm/mat4x4.hpp>

#include "server/geometry/mesh.h"

namespace chiaro::frame {

// `Frame` in shaders/lib/frame.glsl, which explains the members.
struct FrameBlock {
  glm::mat4 projection{1};
  glm::mat4 camera_to_world{1};
  glm::vec4 clip_plane{0};
  glm::vec4 ray{0};
  glm::vec4 background{0};
  glm::vec4 background_srgb{0};
  glm::ivec4 area{0};
  glm::vec2 origin{0};
  glm::vec2 frame_size{0};
  glm::vec2 tile_size{0};
  float perspective = 0;
  float pixel_size = 0;
  float px = 0;
  float phase = 0;
  float sample_spacing = 1;
  // std140 rounds a block up to 16 bytes.
  float padding = 0;
};

// `Part` in shaders/lib/part.glsl: the uniforms of one mesh draw.
struct PartBlock {
  glm::mat4 to_camera{1};
  glm::mat4 to_rest{1};
  glm::mat3x4 normal_to_camera{1};
  glm::mat3x4 normal_to_rest{1};
  glm::mat2x4 base_map_transform{1};
  glm::mat2x4 normal_map_transform{1};
  glm::vec3 object_up{0};
  float curvature_scale = 0;
  float alpha = 1;
  // 0 for a material with no cut-outs.
  float alpha_cutoff = 0;
  float normal_scale = 1;
  float handedness = 1;
  // Only x is used; the rest pads the block.
  glm::uvec4 id{0};
};

// One part's texels in the part table of shaders/lib/gbuffer.glsl.
struct PartRow {
  struct Ids {
    float object = 0;
    float material = 0;
    // Numbers the styles in a view, so that those of one material batch are in a row.
    float style = 0;
    // A bit for each edge field that the part's lines are drawn from.
    float line_bits = 0;
  };
  struct Traits {
    // 1 or 0.
    float is_see_through = 0;
    float is_blended = 0;
    // 1 over the longest side of the object's bounds, in scene units.
    float inverse_size = 0;
    float padding = 0;
  };

  Ids ids;
  glm::vec4 base_color{1};
  glm::mat3x4 axes{1};
  // Each is the object's lowest and highest corner.
  glm::mat2x4 world_bounds{0};
  // The first w is the longest side.
  glm::mat2x4 rest_bounds{0};
  glm::mat2x4 camera_bounds{0};
  Traits traits;
};

// A G-buffer id holds the part's number, from 1, in this many bits, and its object's above them.
inline constexpr int part_bits = 20;
// How many of a pass's values reach the fragment shader as flat inputs on a software renderer.
inline constexpr size_t relayed_values = 24;

// The inputs of shaders/passes/geometry.vert.
namespace vertex {
enum Input : unsigned {
  position,
  normal,
  tangent,
  uv,
  base_uv,
  normal_uv,
  color,
  rest_position,
  rest_normal,
  curvatures,
  attributes,
  smoothed,
  input_count = smoothed + geometry::smoothing_scales,
};
}  // namespace vertex

// The inputs of shaders/passes/skin.vert. Joints and weights come in two sets of four.
namespace skin {
enum Input : unsigned { position, normal, tangent, joints, weights = joints + 2 };
}  // namespace skin

namespace block_binding {
enum : int { frame, part, values };
}  // namespace block_binding

// Texture units. Those below `part_table` belong to the G-buffer's textures, in order.
namespace texture_unit {
enum : int {
  // The G-buffer's first texture is read as an image, which leaves its unit free.
  cell_marks = 0,
  joints = 0,
  part_table = 16,
  style_table,
  // A style's own textures start here.
  first_free,
  base_map = first_free,
  normal_map,
  end = first_free + 23,
};
}  // namespace texture_unit

namespace image_unit {
enum : int { surface, filter_input, cell_marks, surface_in_front, end };
}  // namespace image_unit

// Plain uniforms of shaders/passes/screen.vert and geometry.frag.
inline constexpr int cell_bits_location = 8;
inline constexpr int first_triangle_location = 9;

}  // namespace chiaro::frame
