#pragma once

#include "server/plan/planner.h"

namespace chiaro::plan {

// Plans the light's shadow map on first use.
const shading::ShadowLookup& plan_shadow(Planner& planner, const scene::PlacedLight& light);

}  // namespace chiaro::plan
