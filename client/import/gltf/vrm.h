// VRM avatars: glTF files whose materials are toon shaders.
#pragma once

#include "client/import/gltf/material.h"

namespace chiaro::importer {

// Whether it is VRM 0.x, whose avatars face -z.
bool is_older_vrm(const tinygltf::Model& gltf);

bool is_mtoon(const tinygltf::Model& gltf, int material);

// Gives the object a slot with a style for each MToon material in use, and in a VRM for the other
// materials too. Elsewhere an unlit material gets the built-in style `unlit`.
void add_vrm_styles(const tinygltf::Model& gltf, GltfMaterials& materials, Builder& builder);

}  // namespace chiaro::importer
