#include "client/import/assimp/material.h"

#include "proto/base/error.h"

namespace chiaro::importer {
namespace {

using Map = pb::Material::Map;

Map::Wrap wrap_of(aiTextureMapMode mode) {
  if (mode == aiTextureMapMode_Mirror) return Map::WRAP_MIRROR;
  return mode == aiTextureMapMode_Wrap ? Map::WRAP_REPEAT : Map::WRAP_CLAMP;
}

// The map of the first of `kinds` that the material has.
ClassicMap map_of(const aiMaterial& material, std::initializer_list<aiTextureType> kinds) {
  for (const aiTextureType kind : kinds) {
    aiString path;
    unsigned uv_set = 0;
    std::array<aiTextureMapMode, 3> wraps{};
    if (material.GetTexture(kind, 0, &path, nullptr, &uv_set, nullptr, nullptr, wraps.data()) !=
        aiReturn_SUCCESS) {
      continue;
    }
    ClassicMap map{path.C_Str()};
    map.sampling.set_uv_set(uv_set < max_uv_sets ? uv_set : 0);
    map.sampling.set_wrap_u(wrap_of(wraps[0]));
    map.sampling.set_wrap_v(wrap_of(wraps[1]));
    aiUVTransform transform;
    material.Get(AI_MATKEY_UVTRANSFORM(kind, 0), transform);
    map.offset = {transform.mTranslation.x, transform.mTranslation.y};
    map.scale = {transform.mScaling.x, transform.mScaling.y};
    return map;
  }
  return {};
}

ClassicMaterial classic_of(const aiMaterial& material) {
  ClassicMaterial classic;
  if (aiColor3D color; material.Get(AI_MATKEY_COLOR_DIFFUSE, color) == aiReturn_SUCCESS) {
    classic.color = {color.r, color.g, color.b};
  }
  // Exporters disagree on whether 0 or 1 is opaque. None intends an invisible material, so 0 is
  // ignored.
  if (float opacity = 0;
      material.Get(AI_MATKEY_OPACITY, opacity) == aiReturn_SUCCESS && opacity > 0) {
    classic.opacity = opacity;
  }
  classic.color_map = map_of(material, {aiTextureType_DIFFUSE, aiTextureType_BASE_COLOR});
  classic.opacity_map = map_of(material, {aiTextureType_OPACITY});
  classic.bump_map =
      map_of(material, {aiTextureType_NORMALS, aiTextureType_NORMAL_CAMERA, aiTextureType_HEIGHT});
  return classic;
}

}  // namespace

AssimpMaterials::AssimpMaterials(const AssimpFile& file, Builder& builder)
    : file_(file), classic_(builder, [&file, &builder](const std::string& name) {
        // Assimp marks an embedded image file by a height of zero; the width is then its size in
        // bytes.
        const aiTexture* embedded = file.scene->GetEmbeddedTexture(name.c_str());
        if (embedded == nullptr || embedded->mHeight != 0) return builder.read_companion(name);
        return std::string(reinterpret_cast<const char*>(embedded->pcData), embedded->mWidth);
      }) {}

uint32_t AssimpMaterials::use(unsigned material) {
  if (added_.contains(material)) return added_[material];
  if (material >= file_.scene->mNumMaterials) reject("material index {} is out of range", material);
  const aiMaterial& stated = *file_.scene->mMaterials[material];
  const std::string name = stated.GetName().C_Str();
  if (name == AI_DEFAULT_MATERIAL_NAME) return added_[material] = classic_.add({}, "default");
  ClassicMaterial classic = classic_of(stated);
  // Assimp invents this grey for a Collada effect without a diffuse colour.
  if (!file_.is_fbx && classic.color == glm::dvec3(0.6F)) classic.color.reset();
  return added_[material] = classic_.add(classic, name);
}

}  // namespace chiaro::importer
