// Brings painted light and shade into styles' shaders.
#pragma once

#include "server/render/layer_scope.h"
#include "server/render/prepare.h"

namespace chiaro {

// Notes which layers have paint, and warns of paint that has no layer.
void find_paint(Planner& planner);

// The layer's `offset`, with the paint on it.
std::string painted_offset(LayerScope& scope);

// The whole of a shader that fills a `PickBuffer`.
void compile_sight(ShaderBuilder& shader, const SightRequest& request);

}  // namespace chiaro
