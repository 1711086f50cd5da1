// How the texels that are read back become a picture.
#pragma once

#include "server/plan/frame_plan.h"

namespace chiaro::plan {

// Adds a pass that reads `source` back, through the view and over the region of `pass`.
void declare_readback(frame::PassList& list, frame::Pass pass, frame::TargetId source,
                      frame::Readback readback);

// Make the pictures as they are before anything is drawn. The 8-bit one holds only `region`.
std::function<codec::Picture()> blank_bytes(const frame::Canvas& canvas, const Region& region);
std::function<codec::Picture()> blank_floats(const FramePlan& plan);

// For `blank_floats`: stores the linear image of `plan.outputs[output]`, or the data AOVs from the
// G-buffer's surface texture.
frame::Readback store_output(const FramePlan& plan, size_t output);
frame::Readback store_data(const FramePlan& plan);

// Calls `visit` with each pixel of a region, row by row: its index there, and its place.
template <typename Visit>
void for_each_pixel(const Region& region, Visit visit) {
  size_t index = 0;
  for (int y = region.y; y < region.y + region.height; ++y) {
    for (int x = region.x; x < region.x + region.width; ++x) visit(index++, glm::ivec2(x, y));
  }
}

}  // namespace chiaro::plan
