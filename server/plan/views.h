#pragma once

#include "server/plan/planner.h"

namespace chiaro::plan {

// Sorts the stage's parts into draws and material batches, for the camera and for each mirror.
OutputPlan plan_output(Planner& planner, const shading::Output& output);

}  // namespace chiaro::plan
