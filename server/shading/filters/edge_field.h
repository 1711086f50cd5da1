// For each pixel, the nearest break in depth, normal, material or object, found by jump flooding.
// Lines and the `edge` signal read it through shaders/filters/edge_field.glsl.
#pragma once

#include "server/shading/binder.h"

namespace chiaro::shading {

struct EdgeField {
  // `reach_px` is the farthest distance from a break that will be asked about.
  EdgeField(const pb::Breaks& breaks, double reach_px, const frame::Canvas& canvas);

  // Depth, normal, material and object.
  glm::bvec4 kinds;
  float crease_radians;
  int flood_pixels;
  // Then only parts that draw lines from this field can own a break.
  bool is_for_lines = false;

  // What it reads of the G-buffer.
  static constexpr frame::Channels channels = frame::channel::face_normals;

  int reach() const { return flood_pixels; }
  // One field serves every thickness, if it is flooded as far as the greatest.
  bool absorb(const EdgeField& other);
  FilterResult declare(FilterPass& pass) const;
};

}  // namespace chiaro::shading
