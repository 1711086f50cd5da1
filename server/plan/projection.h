// The geometry of views: lenses, the pixels that a part covers, and the planes of mirrors.
#pragma once

#include "server/plan/planner.h"

namespace chiaro::plan {

// `seen` bounds the scene in camera space.
frame::Lens fit_lens(const scene::Camera& camera, const geometry::Box& seen);

// The pixels that a box can touch. They may lie outside the canvas.
Region project(const geometry::Box& box, const glm::dmat4& to_camera, const frame::Lens& lens,
               const frame::Canvas& canvas);

// In the world, facing the camera. Warns if the part is not flat.
glm::dvec4 mirror_plane(Planner& planner, const scene::Part& part);
bool same_plane(const glm::dvec4& a, const glm::dvec4& b, const scene::Stage& stage);

}  // namespace chiaro::plan
