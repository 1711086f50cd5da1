#pragma once

#include "server/shading/layer_scope.h"

namespace chiaro::shading {

SignalCode apparent_relief(LayerScope& scope, const pb::Relief& relief);

}  // namespace chiaro::shading
