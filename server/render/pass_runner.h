#pragma once

#include <set>

#include "server/render/device.h"

namespace chiaro::render {

// Runs the passes of one tile, and holds their targets for as long as the list needs them.
class PassRunner {
 public:
  // Readbacks fill in `picture`. Cached passes belong to `cache_owner`.
  PassRunner(Device& device, const frame::PassList& list, const frame::Tile& tile,
             const std::string& cache_owner, codec::Picture& picture);

  // Other runners may use the device between any two calls.
  void run(const frame::Pass& pass, const frame::Sample& sample);

 private:
  void run_or_reuse(const frame::Pass& pass, const frame::Sample& sample);
  void run_step(const frame::Pass& pass, const frame::Step& step);
  void clear(const frame::Pass& pass, const frame::Step& step);
  void bind(const std::vector<frame::Input>& inputs);
  void draw(const frame::Pass& pass, const frame::Step& step, const frame::ScreenDraws& draws);
  void draw(const frame::Pass& pass, const frame::Step& step, const frame::MeshDraws& meshes);
  void draw(const frame::Pass& pass, const frame::Step& step, const frame::Readback& readback);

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
};

}  // namespace chiaro::render
