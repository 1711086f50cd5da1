#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <vector>

#include "client/viewer/model/edits.h"

namespace chiaro::viewer {

// At each pixel, how many degrees past its core a primitive is; negative inside the core. The
// daemon draws it with the layer's own shader, so bends, shadows, drivers and paint all count.
class AngleMap {
 public:
  // Overrides that make the scene draw the map. `depth` is how far into the core it must reach.
  static Edits overrides(const pb::Scene& scene, const pb::Style& style, const pb::Layer& layer,
                         double depth);
  // From the pixels of such a frame.
  AngleMap(int width, int height, const std::vector<uint8_t>& pixels, double depth);

  // Points run from (0, 0) at the top left to (1, 1). Empty off the style's surfaces.
  std::optional<double> at(const glm::dvec2& point) const;

  struct Segment {
    glm::vec2 from;
    glm::vec2 to;
  };
  std::vector<Segment> isoline(double angle) const;

 private:
  int width_;
  int height_;
  // NaN off the surfaces.
  std::vector<float> angles_;
};

}  // namespace chiaro::viewer
