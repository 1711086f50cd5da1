// A frame as an ordered list of declared passes. The planner writes it, and the executor runs it
// for each tile. Guard bands, cache keys, the lives of targets, warm-up draws, timings and the
// points at which a job yields all follow from the list.
#pragma once

#include "server/frame/pass.h"
#include "server/frame/view.h"

namespace chiaro::frame {

// For shaders that look at their pixel's neighbours, beyond any reach that a pass declares.
inline constexpr int least_guard_band = 4;

struct PassList {
  Canvas canvas;
  int samples = 1;
  // Added to every sample's position.
  glm::dvec2 jitter{0};
  std::vector<TargetSpec> targets;
  std::vector<View> views;
  std::vector<Pass> passes;
  std::vector<Tile> tiles;
  // Makes the picture that the readbacks fill in.
  std::function<codec::Picture()> blank_picture = [] { return codec::Picture(); };

  TargetId add(const TargetSpec& target);
  size_t add(View view);
  void add(Pass pass);
  // Call it after the last pass. Drops the passes that no readback depends on, and fills in the
  // keys and releases of the rest.
  void finish();

  // How far beyond its core a tile must be drawn to have no seam.
  int guard_band() const;
  // The index after the run of per-sample passes that starts at `first`.
  size_t end_of_run(size_t first) const;
};

// Upper bounds on the work in one sample of a frame, for judging whether a device hangs.
struct Workload {
  // If every triangle covered all of its draw's region.
  double fragments = 0;
  // Filters and material batches.
  double shaders = 0;
};

Workload workload_of(const PassList& list);

}  // namespace chiaro::frame
