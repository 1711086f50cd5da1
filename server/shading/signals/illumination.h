#pragma once

#include "server/shading/layer_scope.h"

namespace chiaro::shading {

// Sums `term`, given each light's direction, times the light's colour and less its shadow. With no
// names it takes all of the scene's lights.
SignalCode sum_over_lights(LayerScope& scope,
                           const google::protobuf::RepeatedPtrField<std::string>& names,
                           const std::function<std::string(const std::string& direction)>& term);

}  // namespace chiaro::shading
