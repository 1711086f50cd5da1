// What a frame shows: its views, their draws and their material batches. It holds for any number of
// samples and any pixel format; `declare_passes` turns it into passes for one of each.
#pragma once

#include "server/shading/compiled_style.h"

namespace chiaro::plan {

// Parts that one run of one shader can shade.
struct Batch {
  std::shared_ptr<const shading::CompiledStyle> style;
  frame::Values values;
  // For a batch that merges styles of one structure, the values of each. Otherwise null, and the
  // one style's are among `values`.
  frame::Values style_table;
  // From `texture_unit::first_free` on.
  std::vector<shading::TextureUse> textures;
  // Where its parts may appear in the frame.
  Region region;
  // In pixels: how far its lines lie outside its parts, and how far from a pixel its shader reads.
  int overhang = 0;
  int reach = 0;
  bool is_see_through = false;
  // Index into `OutputPlan::mirrors`, or -1.
  int mirror = -1;
};

// A stencil value marks a batch's pixels. Past this many, batches share values.
inline constexpr size_t stencil_values = 254;
// In a peeled layer, marks the pixels that need no more shading.
inline constexpr int finished_stencil = 255;
inline int stencil_of(size_t batch) { return static_cast<int>(batch % stencil_values) + 1; }

// The scene as the camera sees it, directly or in one mirror.
struct ViewPlan {
  frame::View view;
  frame::Channels channels = frame::channel::surface;
  std::shared_ptr<const frame::DrawList> draws;
  // For each draw, an index into `Stage::parts`.
  std::vector<size_t> stage_parts;
  shading::FilterSet filters;
  std::vector<Batch> batches;

  // Whether surfaces behind the nearest can show, which takes depth peeling.
  bool peels() const { return std::ranges::any_of(batches, &Batch::is_see_through); }
  // Whether one shader decides each pixel: no line lies over another batch, and nothing is peeled.
  bool is_single_layer() const {
    return !peels() && (batches.size() == 1 || std::ranges::none_of(batches, &Batch::overhang));
  }
};

// See shaders/lib/shadow.glsl.
struct ShadowPlan {
  int size = 1;
  frame::Lens lens;
  // The casters for each face, culled to their far sides.
  std::vector<std::shared_ptr<const frame::DrawList>> faces;
};

// One image of a frame: its colours, or up to three AOVs in place of red, green and blue.
struct OutputPlan {
  ViewPlan view;
  std::vector<ViewPlan> mirrors;
  // As they are named in an EXR file.
  std::vector<std::string> channels;
};

// The AOVs that hold each pixel's centre, since a blend of two depths or ids means nothing.
struct DataAovs {
  bool depth = false;
  bool normal = false;
  bool object = false;
  bool material = false;

  bool any() const { return depth || normal || object || material; }
};

struct FramePlan {
  frame::Canvas canvas;
  std::vector<ShadowPlan> shadows;
  // The colours come first.
  std::vector<OutputPlan> outputs;
  // They change the colours' linear image in turn, once the background is in it.
  std::vector<std::shared_ptr<const shading::Filter>> effects;
  DataAovs data;
  // Text for an EXR file's header.
  std::map<std::string, std::string> attributes;
};

}  // namespace chiaro::plan
