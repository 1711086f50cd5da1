// Lays painted light and shade out for shaders/lib/painted.glsl.
#pragma once

#include "server/plan/planner.h"

namespace chiaro::plan {

// Notes which layers have paint, and warns of paint that has no layer.
void find_paint(Planner& planner);

// `stage_parts` has an entry for each of a view's draws, of which `draws` get their paint.
frame::Table paint_table(Planner& planner, const std::vector<size_t>& stage_parts,
                         const std::vector<size_t>& draws, const std::string& layer,
                         const glm::dmat4& view);

}  // namespace chiaro::plan
