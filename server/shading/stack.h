// A style as a stack of layers.
#pragma once

#include "server/shading/kinds.h"

namespace chiaro::shading {

// Returns a `LayerColor` variable, with the layer's colour and opacity but not yet `scope.lobe`.
std::string compile_layer(LayerScope& scope);

// Writes the functions `shade` and `overhang` of shaders/passes/style.frag, for the colours or for
// `coverages` if that is not null.
void compile_stack(ShaderBuilder& shader, const Coverages* coverages);

// Whether some layer is sure to cover every pixel fully.
bool is_opaque(const pb::Style& style, scene::AssetLibrary& library);
bool reflects(const pb::Style& style);

}  // namespace chiaro::shading
