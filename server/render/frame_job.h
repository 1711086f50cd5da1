#pragma once

#include "server/render/pipeline.h"
#include "server/render/renderer.h"

namespace chiaro {

// Draws a frame tile by tile and sample by sample, and gathers the picture.
class FrameJob {
 public:
  FrameJob(Device& device, std::shared_ptr<const FramePlan> plan, const JobOptions& options);

  // True once the picture is complete.
  bool step();
  double progress() const;
  codec::Picture picture;

 private:
  // One tile of one output, or of the data passes where `output` is null.
  struct Piece {
    const OutputPlan* output = nullptr;
    size_t first_channel = 0;
    Region tile;
    Region window;
  };

  void add_pieces(const OutputPlan* output, const Region& region);
  void add_channels();
  bool draw_sample(const Piece& piece);
  void gather_bytes(const Piece& piece, const gl::Target& source);
  void gather_floats(const Piece& piece);
  void gather_data(const Piece& piece);
  void read_sight(paint::PickBuffer& sight);

  Device& device_;
  std::shared_ptr<const FramePlan> plan_;
  JobOptions options_;
  std::vector<Piece> pieces_;
  size_t next_piece_ = 0;
  int next_sample_ = 0;
  gl::Target sums_;
};

// All that a job keeps starts with this.
inline std::string cache_prefix(const std::string& cache_name) { return cache_name + '\0'; }

}  // namespace chiaro
