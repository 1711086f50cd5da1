// The extra images of an EXR frame, which `RenderSettings` calls passes.
#pragma once

#include "chiaro/v1/frame.pb.h"
#include "server/plan/planner.h"

namespace chiaro::plan {

// Checks the settings' passes, and adds their outputs after the colours'.
void plan_aovs(Planner& planner, const pb::RenderSettings& settings);

}  // namespace chiaro::plan
