// The first effect of every frame: the mean of the samples, over the background.
#pragma once

#include "server/shading/filter.h"

namespace chiaro::shading {

struct Background {
  // Premultiplied linear.
  glm::vec4 color{0};
  int samples = 1;

  int reach() const { return 0; }

  FilterResult declare(FilterPass& pass) const {
    pass.set_values({color, glm::vec4(static_cast<float>(samples))});
    return {pass.draw_new(frame::Format::rgba32f,
                          {.shader = "effects/background.frag", .input = pass.image})};
  }
};

}  // namespace chiaro::shading
