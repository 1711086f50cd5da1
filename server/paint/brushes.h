// A brush works out what each pixel's offset should become. `bake` puts that on the surface.
#pragma once

#include <optional>

#include "server/paint/footprint.h"
#include "server/scene/offsets.h"

namespace chiaro::scene {
struct Stage;
}  // namespace chiaro::scene

namespace chiaro::paint {

// The new offset is the old one times `keep`, plus `add`.
struct Touch {
  float keep = 1;
  float add = 0;
  // The error that `bake` may accept here in order to use a coarser grid.
  float tolerance = 0;

  bool changes() const { return keep != 1 || add != 0; }
};

// Parallel to `PickBuffer::pixels`.
using Touches = std::vector<Touch>;

// In boundary_brush.cpp. `direction` is 1 for light and -1 for dark.
Touches boundary_brush(const StrokeLine& line, const PickBuffer& picks, const Footprint& footprint,
                       float direction);

// In soft_brushes.cpp.
Touches intensity_brush(const Footprint& footprint, float amount);
Touches erase_brush(const Footprint& footprint, float strength);
Touches smoothing_brush(const StrokeLine& line, const PickBuffer& picks, const Footprint& footprint,
                        const scene::Stage& stage, const scene::Offsets& old, float strength);

struct Baked {
  scene::Offsets offsets;
  // Some triangle is so large in the picture that even the finest grid blurs the stroke.
  bool too_coarse = false;
};

// In bake.cpp. Empty if nothing changes.
std::optional<Baked> bake(const Touches& touches, const PickBuffer& picks,
                          const scene::Stage& stage, int object, const scene::Offsets& old);

}  // namespace chiaro::paint
