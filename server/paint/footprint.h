// Where a stroke falls in the picture, and on which of the surfaces there.
#pragma once

#include "server/paint/pick_buffer.h"

namespace chiaro::scene {
struct Part;
}  // namespace chiaro::scene

namespace chiaro::paint {

struct StrokeLine {
  // x and y in pixels from the picture's corner, and the pressure.
  std::vector<glm::vec3> points;
  float radius = 0;
  // The fade past the outline. Only the boundary brush has one, and scales its radius by pressure.
  float margin = 0;

  // Drops the points that make no visible difference. Refuses a line that would take too long.
  void simplify();
  // All that the stroke can change in a picture of this width, and a rim around that.
  Region region(int width) const;
  // The region's pixels under the centre line, in the order of drawing.
  std::vector<int> centre_pixels(const Region& region) const;
};

// Its arrays are parallel to `PickBuffer::pixels`.
struct Footprint {
  // The distance past the stroke's outline; negative inside.
  std::vector<float> outside;
  // Without a margin: the pressure, falling by smoothstep from the centre line to the radius.
  std::vector<float> weight;
  // 1 where the stroke has spread over the object's surface.
  std::vector<uint8_t> reached;
};

Footprint footprint_of(const StrokeLine& line, const PickBuffer& picks,
                       const std::vector<scene::Part>& parts, int object);

}  // namespace chiaro::paint
