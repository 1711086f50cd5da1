#pragma once

#include "server/render/shader_builder.h"

namespace chiaro {

// Writes the fragment shader for `shader.target`, and fills `shader.group`.
void compile_style(ShaderBuilder& shader, const Shading& shading);

// Whether some layer is sure to cover every pixel fully.
bool is_opaque(const v1::Style& style, scene::AssetLibrary& library);

bool has_mirror(const v1::Style& style);

}  // namespace chiaro
