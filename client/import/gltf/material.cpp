#include "client/import/gltf/material.h"

#include <cmath>

namespace chiaro::importer {
namespace {

using Map = pb::Material::Map;

TextureRef transformed(TextureRef use, const Json& transform) {
  use.uv_set = std::max(transform["texCoord"] ? transform["texCoord"].index() : use.uv_set, 0);
  use.offset = transform["offset"].vector(use.offset);
  use.rotation = transform["rotation"].number(0);
  use.scale = transform["scale"].vector(use.scale);
  return use;
}

template <typename Info>
TextureRef parsed_ref(const Info& info) {
  return transformed({info.index, info.texCoord}, Json(info.extensions, "KHR_texture_transform"));
}

Json specular_glossiness(const tinygltf::Material& material) {
  return {material.extensions, "KHR_materials_pbrSpecularGlossiness"};
}

Map::Wrap wrap_of(int mode) {
  if (mode == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return Map::WRAP_CLAMP;
  return mode == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT ? Map::WRAP_MIRROR : Map::WRAP_REPEAT;
}

// Falls back to an image that only an extension names, so that the warning can state its format.
int image_of(const tinygltf::Texture& texture) {
  int image = texture.source;
  for (const auto& extension : texture.extensions) {
    if (image < 0) image = Json(&extension.second)["source"].index();
  }
  return image;
}

}  // namespace

TextureRef texture_ref(const Json& info) {
  return transformed({info["index"].index(), info["texCoord"].index()},
                     info["extensions"]["KHR_texture_transform"]);
}

TextureRef texture_ref(const tinygltf::TextureInfo& info) { return parsed_ref(info); }

TextureRef base_color_texture(const tinygltf::Material& material) {
  if (const Json older = specular_glossiness(material)) return texture_ref(older["diffuseTexture"]);
  return parsed_ref(material.pbrMetallicRoughness.baseColorTexture);
}

std::string GltfMaterials::image_digest(int image, bool opaque) {
  const tinygltf::Image& stated = entry_at(file_.model().images, image, "image");
  const auto [entry, is_new] = images_.try_emplace({image, opaque});
  if (!is_new) return entry->second;
  std::string label = stated.name.empty() ? std::to_string(image) : stated.name;
  if (!stated.uri.empty() && !stated.uri.starts_with("data:")) label = unescaped(stated.uri);
  return entry->second = builder_.add_image(label, [&] {
    std::string bytes = file_.image_bytes(image);
    if (opaque) {
      Pixels pixels = decode_pixels(bytes);
      if (drop_alpha(pixels)) return Builder::raw_image(std::move(pixels));
    }
    return Builder::image_blob(std::move(bytes));
  });
}

std::optional<Map> GltfMaterials::map_for(const TextureRef& use, bool opaque) {
  if (use.texture < 0) return std::nullopt;
  const tinygltf::Texture& texture = entry_at(file_.model().textures, use.texture, "texture");
  if (image_of(texture) < 0) {
    builder_.warn(fmt::format("texture {} is left out: it has no image", use.texture));
    return std::nullopt;
  }
  Map map;
  map.set_image(image_digest(image_of(texture), opaque));
  if (map.image().empty()) return std::nullopt;
  map.set_uv_set(use.uv_set);
  if (use != TextureRef{use.texture, use.uv_set}) {
    const double cosine = std::cos(use.rotation);
    const double sine = std::sin(use.rotation);
    for (const double number : {cosine * use.scale.x, sine * use.scale.y, use.offset.x,
                                -sine * use.scale.x, cosine * use.scale.y, use.offset.y}) {
      map.add_transform(static_cast<float>(number));
    }
  }
  if (texture.sampler >= 0) {
    const tinygltf::Sampler& sampler = entry_at(file_.model().samplers, texture.sampler, "sampler");
    map.set_wrap_u(wrap_of(sampler.wrapS));
    map.set_wrap_v(wrap_of(sampler.wrapT));
    map.set_nearest(sampler.magFilter == TINYGLTF_TEXTURE_FILTER_NEAREST);
  }
  return map;
}

pb::Material GltfMaterials::convert(const tinygltf::Material& stated) {
  pb::Material material;
  if (auto map = map_for(base_color_texture(stated))) *material.mutable_base_color_map() = *map;
  const Json older = specular_glossiness(stated);
  // Only tinygltf's raw `values` tell an explicit white from the default.
  const bool has_factor =
      older ? static_cast<bool>(older["diffuseFactor"]) : stated.values.contains("baseColorFactor");
  if (has_factor || material.has_base_color_map()) {
    const std::vector<double>& factor = stated.pbrMetallicRoughness.baseColorFactor;
    set_numbers(material.mutable_base_color(),
                glm::vec4(older ? older["diffuseFactor"].vector(glm::dvec4(1))
                                : glm::dvec4(factor[0], factor[1], factor[2], factor[3])));
  }
  material.set_cull_back_faces(!stated.doubleSided);
  if (stated.alphaMode == "BLEND") material.set_alpha_mode(pb::Material::ALPHA_MODE_BLEND);
  if (stated.alphaMode == "MASK") {
    material.set_alpha_mode(pb::Material::ALPHA_MODE_MASK);
    material.set_alpha_cutoff(static_cast<float>(stated.alphaCutoff));
  }
  if (auto map = map_for(parsed_ref(stated.normalTexture))) {
    *material.mutable_normal_map() = *map;
    material.set_normal_scale(static_cast<float>(stated.normalTexture.scale));
  }
  return material;
}

uint32_t GltfMaterials::use(int material) {
  if (materials_.contains(material)) return materials_[material];
  if (material < 0) return materials_[material] = builder_.add_material(convert({}), "default");
  const tinygltf::Material& stated = entry_at(file_.model().materials, material, "material");
  const std::string name = stated.name.empty() ? fmt::format("material_{}", material) : stated.name;
  return materials_[material] = builder_.add_material(convert(stated), name);
}

}  // namespace chiaro::importer
