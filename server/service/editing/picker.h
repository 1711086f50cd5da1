// Asks the renderer what lies under the pixels of a viewpoint, for strokes and picks.
#pragma once

#include <cmath>

#include "server/paint/pick_buffer.h"
#include "server/plan/prepare.h"
#include "server/scene/stage.h"
#include "server/service/core/daemon.h"

namespace chiaro::service {

// Returns `number`, or refuses it by the name `what` if it is out of range or not a number.
double within(double number, double min, double max, std::string_view what);

// A scene as a viewpoint shows it, in a picture that is `paint::stroke_lines` pixels high.
class Picker {
 public:
  Picker(Daemon& daemon, const pb::Scene& scene, const pb::Viewpoint& viewpoint,
         const Caller& caller);

  const scene::Stage& stage() const { return stage_; }
  int width() const { return static_cast<int>(std::ceil(aspect_ * paint::stroke_lines - 1e-6)); }
  // From 0,0 at the top left and 1,1 at the bottom right, to pixels.
  glm::dvec2 pixel_at(double x, double y) const {
    return {width() / 2.0 + (x - 0.5) * aspect_ * paint::stroke_lines, y * paint::stroke_lines};
  }

  // Waits for the renderer.
  paint::PickBuffer draw(const Region& region, const shading::PickRequest& request,
                         glm::dvec2 jitter = {0, 0}) const;

 private:
  Daemon& daemon_;
  const Caller& caller_;
  double aspect_;
  pb::Scene scene_;
  scene::Stage stage_;
};

}  // namespace chiaro::service
