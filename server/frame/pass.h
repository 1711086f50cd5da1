// A pass as plain data: what it draws, what it reads and what it writes.
#pragma once

#include <functional>
#include <variant>

#include "server/codec/picture.h"
#include "server/frame/mesh_draw.h"
#include "server/frame/program.h"

namespace chiaro::frame {

// The numbers that a shader reads as `VALUE(i)`.
using Values = std::shared_ptr<const std::vector<glm::vec4>>;

inline Values make_values(std::vector<glm::vec4> values) {
  return std::make_shared<const std::vector<glm::vec4>>(std::move(values));
}

// Words that a shader reads through a `usamplerBuffer`.
using Table = std::shared_ptr<const std::vector<uint32_t>>;

struct TargetUse {
  // The first three take a texture unit, and the last two an image unit.
  enum class Access : int { fetch, linear, depth_compare, load, store };

  TargetId target = no_target;
  Access access = Access::fetch;
};

struct Input {
  int unit = 0;
  // `Values` are read through a `samplerBuffer`.
  std::variant<TargetUse, ImageUse, Table, Values> source;
};

// The bindings through which shaders/lib/gbuffer.glsl reads a G-buffer.
std::vector<Input> inputs_of(const GBuffer& gbuffer);

// One run of a fragment shader over the tile.
struct ScreenDraw {
  // What it does with the stencil values of its step's depth target.
  enum class Stencil : int { ignore, equal, not_equal, write };

  Program program;
  Values values;
  std::vector<Input> inputs;
  // In the frame.
  Region region;
  Stencil stencil = Stencil::ignore;
  int stencil_value = 0;
  Cells cells;
};

using ScreenDraws = std::vector<ScreenDraw>;

// Depth-tested triangles. Each draw also writes its stencil value.
struct MeshDraws {
  std::shared_ptr<const DrawList> list;
  // By `MeshDraw::variant`.
  std::array<Program, MeshDraw::variant_count> programs;
  Channels channels = 0;
  // Otherwise each draw's `faces` are culled.
  bool draws_both_faces = false;
};

// Copies the tile's core out of the step's first colour target.
struct Readback {
  // Takes the texels of a region of the frame, row by row: `glm::vec4` for a float format, and
  // `glm::uvec4` for an integer one. 8-bit pixels need none, and go straight into the picture.
  std::function<void(const Region& region, const void* texels, codec::Picture& picture)> store;
};

enum class Blending : int { replace, add, under };

// All that is drawn into one set of attachments.
struct Step {
  struct Clear {
    // For the first colour target.
    std::variant<std::monostate, glm::vec4, glm::uvec4> color;
    bool depth = false;
    // Otherwise only the pass's region is sure to be cleared.
    bool whole_target = false;
  };

  std::vector<TargetId> colors;
  TargetId depth = no_target;
  // Of a depth target that is an array.
  int layer = 0;
  Clear clear;
  Blending blending = Blending::replace;
  // For all of its draws.
  std::vector<Input> inputs;
  std::variant<ScreenDraws, MeshDraws, Readback> work;
  // An occlusion query, which passes if the step draws any pixel.
  std::optional<int> query;
};

// What a pass is counted and timed as.
enum class Category { shadow, geometry, feature, style, resolve };

enum class Rate { per_frame, per_sample };

struct Pass {
  Category category = Category::resolve;
  // A run of passes for each sample repeats as a whole. A pass for the frame sees pixels' centres.
  Rate rate = Rate::per_frame;
  // Index into `PassList::views`.
  size_t view = 0;
  // The pass is skipped in tiles that hold none of this region of the frame.
  Region region;
  // It runs only if this query passed earlier in the same sample.
  std::optional<int> condition;
  // How far from a pixel it reads, in pixels.
  int reach = 0;
  // Its results outlive the frame, in the pass cache. It must be their only writer.
  bool is_cached = false;
  // Its results. Any other target that its steps draw into is scratch space.
  std::vector<TargetId> writes;
  std::vector<Step> steps;

  // `PassList` works out the rest.

  // The results of earlier passes that its steps use.
  std::vector<TargetId> reads;
  // For a cached pass, a hash of all that its results depend on, apart from the tile.
  uint64_t key = 0;
  // The targets that nothing needs after it.
  std::vector<TargetId> releases;
};

}  // namespace chiaro::frame
