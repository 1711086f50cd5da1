// The passes that draw triangles.
#pragma once

#include "server/plan/frame_plan.h"

namespace chiaro::plan {

// Completes `pass`, whose view, rate and region are set, and adds it. With `in_front`, the surface
// texture of the layer before, it stores what lies behind the surfaces that can be seen through.
frame::GBuffer declare_geometry(frame::PassList& list, frame::Pass pass, const ViewPlan& view,
                                size_t color_attachments, frame::TargetId in_front);

// Returns the shadow map.
frame::TargetId declare_shadow(frame::PassList& list, const ShadowPlan& shadow);

}  // namespace chiaro::plan
