#pragma once

#include <set>

#include "server/render/device.h"
#include "server/render/work_meter.h"

namespace chiaro::render {

// Runs the passes of one tile, and holds their targets for as long as the list needs them.
class PassRunner {
 public:
  // Readbacks fill in `picture`. Cached passes belong to `cache_owner`.
  PassRunner(Device& device, const frame::PassList& list, const frame::Tile& tile,
             const std::string& cache_owner, codec::Picture& picture);

  // Returns false if the meter ran out first; the next call must then be for the same pass. Other
  // runners may use the device between any two calls.
  bool run(const frame::Pass& pass, const frame::Sample& sample, WorkMeter& meter);

 private:
  // How far the current pass has got.
  struct Cursor {
    size_t step = 0;
    bool has_cleared = false;
    size_t draw = 0;
    // Triangles of a mesh, or rows of a screen draw.
    uint32_t done = 0;
  };

  // Whether the pass need not be drawn, since it is skipped or cached.
  bool is_spared(const frame::Pass& pass);
  void complete(const frame::Pass& pass);
  // Each of these returns false if it stopped short.
  bool run_steps(const frame::Pass& pass, const frame::Sample& sample, WorkMeter& meter);
  bool run_step(const frame::Pass& pass, const frame::Step& step, WorkMeter& meter);
  bool draw(const frame::Pass& pass, const frame::Step& step, const frame::ScreenDraws& draws,
            WorkMeter& meter);
  bool draw(const frame::Pass& pass, const frame::Step& step, const frame::MeshDraws& meshes,
            WorkMeter& meter);
  bool draw(const frame::Pass& pass, const frame::Step& step, const frame::Readback& readback,
            WorkMeter& meter);
  void set_up(const frame::View& view, const frame::MeshDraws& meshes, size_t index);
  void clear(const frame::Pass& pass, const frame::Step& step);
  void bind(const std::vector<frame::Input>& inputs);

  // Takes it from the pool on first use.
  const gl::Target& target(frame::TargetId id);
  // The texels of the step's targets that stand for a region of the frame.
  Region texels_of(const frame::Step& step, const Region& in_frame) const;

  Device& device_;
  const frame::PassList& list_;
  const frame::Tile& tile_;
  const std::string& cache_owner_;
  codec::Picture& picture_;
  std::vector<gl::Target> targets_;
  std::set<int> passed_queries_;
  // Empty between passes.
  std::optional<Cursor> cursor_;
  // Keeps the mesh that is half drawn from being evicted.
  std::shared_ptr<void> pinned_mesh_;
};

}  // namespace chiaro::render
