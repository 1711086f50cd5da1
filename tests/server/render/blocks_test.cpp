// Checks server/frame/blocks.h and gbuffer.h against what the driver makes of the shaders.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "proto/base/error.h"
#include "server/frame/gbuffer.h"
#include "server/frame/program.h"
#include "server/gl/context.h"
#include "server/gl/programs.h"

namespace chiaro::frame {
namespace {

using Numbers = std::map<std::string, GLint>;

#define MEMBER(block, name) \
  { #name, static_cast < GLint>(offsetof(block, name)) }

class Blocks : public testing::Test {
 protected:
  void link(const Program& source) {
    programs_.use(source->hash, source->vertex, source->fragment);
    glGetIntegerv(GL_CURRENT_PROGRAM, &program_);
  }

  // With every input and output switched on.
  void link_geometry() {
    std::string defines;
    for (size_t i = 0; i < std::min(gbuffer_textures.size(), max_color_attachments); ++i) {
      defines += fmt::format("#define {} {}\n", gbuffer_textures.at(i).name, i);
    }
    for (const char* name :
         {"TANGENTS", "CURVATURES", "BASE_MAP", "NORMAL_MAP", "COLORS", "TRIANGLES"}) {
      defines += define_if(true, name);
    }
    link(make_program(defines + include_line("passes/geometry.vert"),
                      defines + include_line("passes/geometry.frag")));
  }

  // A property of each resource whose name has the prefix, by the rest of the name.
  Numbers resources(GLenum interface, GLenum property, const std::string& prefix = {}) const {
    GLint count = 0;
    glGetProgramInterfaceiv(program_, interface, GL_ACTIVE_RESOURCES, &count);
    Numbers found;
    for (GLint i = 0; i < count; ++i) {
      std::array<char, 128> text{};
      glGetProgramResourceName(program_, interface, i, text.size(), nullptr, text.data());
      const std::string name = text.data();
      if (!name.starts_with(prefix)) continue;
      glGetProgramResourceiv(program_, interface, i, 1, &property, 1, nullptr,
                             &found[name.substr(prefix.size())]);
    }
    return found;
  }

  GLint unit_of(const std::string& uniform) const {
    GLint unit = -1;
    glGetUniformiv(program_, glGetUniformLocation(program_, uniform.c_str()), &unit);
    return unit;
  }

  // An array's size must be positive, so the shader compiles only if the constant has the value.
  bool has_value(const std::string& constant, size_t value) {
    try {
      link(screen_program(
          include_line("lib/gbuffer.glsl") +
          fmt::format("float probe[{} == {} ? 1 : -1];\nvoid main() {{}}\n", constant, value)));
      return true;
    } catch (const Error&) {
      return false;
    }
  }

 private:
  gl::Context context_{"", true};
  gl::BinaryCache binaries_;
  gl::Programs programs_{{false, binaries_}};
  GLint program_ = 0;
};

TEST_F(Blocks, FrameBlockMatches) {
  link_geometry();
  using B = FrameBlock;
  EXPECT_EQ(resources(GL_UNIFORM, GL_OFFSET, "given_frame."),
            (Numbers{MEMBER(B, projection), MEMBER(B, camera_to_world), MEMBER(B, clip_plane),
                     MEMBER(B, ray), MEMBER(B, background), MEMBER(B, background_srgb),
                     MEMBER(B, area), MEMBER(B, origin), MEMBER(B, frame_size),
                     MEMBER(B, tile_size), MEMBER(B, perspective), MEMBER(B, pixel_size),
                     MEMBER(B, px), MEMBER(B, phase), MEMBER(B, sample_spacing)}));
  EXPECT_EQ(resources(GL_UNIFORM_BLOCK, GL_BUFFER_DATA_SIZE)["FrameBlock"], sizeof(B));
  EXPECT_EQ(resources(GL_UNIFORM_BLOCK, GL_BUFFER_BINDING).at("FrameBlock"), block_binding::frame);
}

TEST_F(Blocks, PartBlockMatches) {
  link_geometry();
  using B = PartBlock;
  EXPECT_EQ(resources(GL_UNIFORM, GL_OFFSET, "Part."),
            (Numbers{MEMBER(B, to_camera), MEMBER(B, to_rest), MEMBER(B, normal_to_camera),
                     MEMBER(B, normal_to_rest), MEMBER(B, base_map_transform),
                     MEMBER(B, normal_map_transform), MEMBER(B, object_up),
                     MEMBER(B, curvature_scale), MEMBER(B, alpha), MEMBER(B, alpha_cutoff),
                     MEMBER(B, normal_scale), MEMBER(B, handedness), MEMBER(B, id)}));
  EXPECT_EQ(resources(GL_UNIFORM_BLOCK, GL_BUFFER_DATA_SIZE)["Part"], sizeof(B));
  EXPECT_EQ(resources(GL_UNIFORM_BLOCK, GL_BUFFER_BINDING)["Part"], block_binding::part);
}

TEST_F(Blocks, VertexInputsAndMapsMatch) {
  link_geometry();
  using enum vertex::Input;
  EXPECT_EQ(resources(GL_PROGRAM_INPUT, GL_LOCATION), (Numbers{{"position", position},
                                                               {"normal", normal},
                                                               {"tangent", tangent},
                                                               {"uv", uv},
                                                               {"base_uv", base_uv},
                                                               {"normal_uv", normal_uv},
                                                               {"color", color},
                                                               {"rest_position", rest_position},
                                                               {"rest_normal", rest_normal},
                                                               {"curvatures", curvatures},
                                                               {"attributes", attributes},
                                                               {"smoothed[0]", smoothed}}));
  EXPECT_EQ(resources(GL_PROGRAM_INPUT, GL_ARRAY_SIZE)["smoothed[0]"], input_count - smoothed);
  EXPECT_EQ(resources(GL_UNIFORM, GL_LOCATION)["first_triangle"], first_triangle_location);
  EXPECT_EQ(unit_of("base_map"), texture_unit::base_map);
  EXPECT_EQ(unit_of("normal_map"), texture_unit::normal_map);
}

TEST_F(Blocks, SkinningInputsMatch) {
  using enum skin::Input;
  link(make_program("#define EIGHT_JOINTS\n" + include_line("passes/skin.vert"),
                    "void main() {}\n"));
  EXPECT_EQ(resources(GL_PROGRAM_INPUT, GL_LOCATION), (Numbers{{"position", position},
                                                               {"normal", normal},
                                                               {"joints[0]", joints},
                                                               {"weights[0]", weights}}));
  EXPECT_EQ(unit_of("joint_rows"), texture_unit::joints);
  link(make_program("#define TANGENTS\n" + include_line("passes/skin.vert"), "void main() {}\n"));
  EXPECT_EQ(resources(GL_PROGRAM_INPUT, GL_LOCATION)["tangent"], tangent);
}

TEST_F(Blocks, PartRowAndConstantsMatch) {
  using B = PartRow;
  for (const auto& [name, offset] :
       Numbers{MEMBER(B, ids), MEMBER(B, base_color), MEMBER(B, axes), MEMBER(B, world_bounds),
               MEMBER(B, rest_bounds), MEMBER(B, camera_bounds), MEMBER(B, traits)}) {
    EXPECT_TRUE(has_value("row_" + name, offset / sizeof(glm::vec4))) << name;
  }
  EXPECT_TRUE(has_value("rows_per_part", sizeof(B) / sizeof(glm::vec4)));
  EXPECT_TRUE(has_value("relayed_values", relayed_values));
  EXPECT_TRUE(has_value("part_bits", part_bits));
  EXPECT_FALSE(has_value("part_bits", part_bits + 1));
}

TEST_F(Blocks, TheGBufferIsReadWhereItIsBound) {
  const std::map<std::string, std::string> samplers{
      {"SHAPE", "shape_buffer"},         {"UVS", "uv_buffer"},
      {"TEXTURE", "texture_buffer"},     {"VERTEX_COLORS", "vertex_color_buffer"},
      {"REST", "rest_buffer"},           {"SMOOTHED", "smoothed_buffer"},
      {"ATTRIBUTES", "attribute_buffer"}};
  std::string sum = "vec4(gbuffer_at(this_pixel)) + part_row(0, 0) + texelFetch(style_table, 0)";
  for (const auto& [name, sampler] : samplers) {
    sum += " + vec4(texelFetch(" + sampler + ", this_pixel, 0))";
  }
  link(screen_program("#define MERGED\n" + include_line("lib/batch.glsl") +
                      "out vec4 color;\nvoid main() { color = " + sum + "; }\n"));
  for (size_t unit = 1; unit < gbuffer_textures.size(); ++unit) {
    EXPECT_EQ(unit_of(samplers.at(gbuffer_textures.at(unit).name)), unit);
  }
  EXPECT_EQ(unit_of("surface_buffer"), image_unit::surface);
  EXPECT_EQ(unit_of("style_table"), texture_unit::style_table);
  EXPECT_EQ(unit_of("part_table"), texture_unit::part_table);
}

TEST_F(Blocks, FiltersReadWhereTheyAreBound) {
  link(screen_program("#define BEHIND\n" + include_line("filters/edge_seeds.frag")));
  EXPECT_EQ(unit_of("cell_marks"), image_unit::cell_marks);
  EXPECT_EQ(unit_of("front_buffer"), image_unit::surface_in_front);
  link(screen_program(include_line("filters/jump_flood.frag"), true));
  EXPECT_EQ(unit_of("seeds"), image_unit::filter_input);
  EXPECT_EQ(unit_of("marks"), texture_unit::cell_marks);
  EXPECT_EQ(resources(GL_UNIFORM, GL_LOCATION)["cell_bits"], cell_bits_location);
  EXPECT_EQ(resources(GL_UNIFORM_BLOCK, GL_BUFFER_BINDING)["Values"], block_binding::values);
}

}  // namespace
}  // namespace chiaro::frame
