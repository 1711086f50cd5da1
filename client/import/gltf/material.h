#pragma once

#include <glm/vec2.hpp>

#include "client/import/gltf/file.h"
#include "client/import/model/builder.h"

namespace chiaro::importer {

// A material's reference to a texture.
struct TextureRef {
  // -1 for none.
  int texture = -1;
  int uv_set = 0;
  glm::dvec2 offset{0};
  // Radians.
  double rotation = 0;
  glm::dvec2 scale{1};

  bool operator==(const TextureRef&) const = default;
};

// From a glTF `textureInfo`.
TextureRef texture_ref(const Json& info);
TextureRef texture_ref(const tinygltf::TextureInfo& info);
TextureRef base_color_texture(const tinygltf::Material& material);

// Adds materials and images to the model as they are first asked for.
class GltfMaterials {
 public:
  GltfMaterials(GltfFile& file, Builder& builder) : file_(file), builder_(builder) {}

  // The model's index for one of the file's materials, or for -1, the default.
  uint32_t use(int material);
  // Maps the file's material indices to the model's.
  const std::map<int, uint32_t>& used() const { return materials_; }

  // Empty, after a warning, if the image cannot be read. `opaque` drops the image's alpha.
  std::optional<pb::Material::Map> map_for(const TextureRef& use, bool opaque = false);

 private:
  std::string image_digest(int image, bool opaque);
  pb::Material convert(const tinygltf::Material& stated);

  GltfFile& file_;
  Builder& builder_;
  std::map<int, uint32_t> materials_;
  std::map<std::pair<int, bool>, std::string> images_;
};

}  // namespace chiaro::importer
