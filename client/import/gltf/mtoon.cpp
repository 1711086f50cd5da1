#include "client/import/gltf/mtoon.h"

#include <glm/gtc/color_space.hpp>
#include <glm/gtc/constants.hpp>
#include <glm/gtc/type_ptr.hpp>

namespace chiaro::importer {
namespace {

MToon from_extension(const tinygltf::Material& material, const Json& stated) {
  MToon toon;
  toon.lit_color = glm::make_vec4(material.pbrMetallicRoughness.baseColorFactor.data());
  toon.lit_texture = base_color_texture(material);
  toon.shade_color = stated["shadeColorFactor"].vector(toon.shade_color);
  toon.shade_texture = texture_ref(stated["shadeMultiplyTexture"]);
  toon.shift = stated["shadingShiftFactor"].number(toon.shift);
  toon.shift_texture = texture_ref(stated["shadingShiftTexture"]);
  toon.shift_scale = stated["shadingShiftTexture"]["scale"].number(toon.shift_scale);
  toon.toony = stated["shadingToonyFactor"].number(toon.toony);

  const Json strength(material.extensions, "KHR_materials_emissive_strength");
  if (material.emissiveFactor.size() == 3) {
    toon.emission =
        glm::make_vec3(material.emissiveFactor.data()) * strength["emissiveStrength"].number(1);
  }
  toon.emission_texture = texture_ref(material.emissiveTexture);

  toon.matcap_color = stated["matcapFactor"].vector(toon.matcap_color);
  toon.matcap_texture = texture_ref(stated["matcapTexture"]);
  toon.rim_color = stated["parametricRimColorFactor"].vector(toon.rim_color);
  toon.rim_power = stated["parametricRimFresnelPowerFactor"].number(toon.rim_power);
  toon.rim_lift = stated["parametricRimLiftFactor"].number(toon.rim_lift);
  toon.rim_texture = texture_ref(stated["rimMultiplyTexture"]);
  toon.rim_lighting = stated["rimLightingMixFactor"].number(toon.rim_lighting);

  const std::string mode = stated["outlineWidthMode"].text();
  if (mode == "worldCoordinates") toon.outline = MToon::Outline::world;
  if (mode == "screenCoordinates") toon.outline = MToon::Outline::screen;
  toon.outline_width = stated["outlineWidthFactor"].number(0);
  toon.outline_texture = texture_ref(stated["outlineWidthMultiplyTexture"]);
  toon.outline_color = stated["outlineColorFactor"].vector(toon.outline_color);
  toon.outline_lighting = stated["outlineLightingMixFactor"].number(toon.outline_lighting);

  toon.scroll = {stated["uvAnimationScrollXSpeedFactor"].number(0),
                 stated["uvAnimationScrollYSpeedFactor"].number(0)};
  toon.spin = stated["uvAnimationRotationSpeedFactor"].number(0);
  toon.has_animation_mask = static_cast<bool>(stated["uvAnimationMaskTexture"]);
  return toon;
}

// VRM 0.x stores the properties of a Unity shader: sRGB colours, v upward, centimetres and turns.
MToon from_unity_properties(const Json& stated) {
  const auto number = [&](const char* name, double fallback) {
    return stated["floatProperties"][name].number(fallback);
  };
  const auto vector = [&](const char* name, const glm::dvec4& fallback) {
    return stated["vectorProperties"][name].vector(fallback);
  };
  const auto color = [&](const char* name, double grey) {
    return glm::convertSRGBToLinear(vector(name, {grey, grey, grey, 1}));
  };
  // The main texture's offset and scale apply to all textures.
  const glm::dvec4 tiling = vector("_MainTex", {0, 0, 1, 1});
  const auto texture = [&](const char* name) {
    return TextureRef{.texture = stated["textureProperties"][name].index(),
                      .offset = {tiling.x, 1 - tiling.y - tiling.w},
                      .scale = {tiling.z, tiling.w}};
  };

  MToon toon;
  toon.lit_color = color("_Color", 1);
  toon.lit_texture = texture("_MainTex");
  toon.shade_color = color("_ShadeColor", 1);
  toon.shade_texture = texture("_ShadeTexture");
  const double dark = number("_ShadeShift", 0);
  const double light = glm::mix(1.0, dark, number("_ShadeToony", toon.toony));
  toon.shift = -(dark + light) / 2;
  toon.toony = 1 - (light - dark) / 2;

  toon.emission = vector("_EmissionColor", glm::dvec4(0));
  toon.emission_texture = texture("_EmissionMap");
  toon.matcap_texture = texture("_SphereAdd");
  toon.rim_color = color("_RimColor", 0);
  toon.rim_power = number("_RimFresnelPower", 1);
  toon.rim_lift = number("_RimLift", 0);
  toon.rim_texture = texture("_RimTexture");
  toon.rim_lighting = number("_RimLightingMix", 0);

  const double mode = number("_OutlineWidthMode", 0);
  if (mode == 1) toon.outline = MToon::Outline::world;
  if (mode == 2) toon.outline = MToon::Outline::screen;
  // The width is in centimetres, or in screen mode in hundredths of half the frame's height.
  toon.outline_width = number("_OutlineWidth", 0) / (mode == 2 ? 200 : 100);
  toon.outline_texture = texture("_OutlineWidthTexture");
  toon.outline_channel = pb::Texture::CHANNEL_RED;
  toon.outline_color = color("_OutlineColor", 0);
  toon.outline_lighting =
      number("_OutlineColorMode", 0) == 1 ? number("_OutlineLightingMix", 1) : 0;

  toon.scroll = {number("_UvAnimScrollX", 0), -number("_UvAnimScrollY", 0)};
  toon.spin = number("_UvAnimRotation", 0) * glm::two_pi<double>();
  toon.has_animation_mask = texture("_UvAnimMaskTexture").texture >= 0;
  return toon;
}

}  // namespace

std::optional<MToon> read_mtoon(const tinygltf::Model& gltf, int material) {
  if (material < 0) return std::nullopt;
  const tinygltf::Material& stated = entry_at(gltf.materials, material, "material");
  if (const Json extension{stated.extensions, "VRMC_materials_mtoon"}) {
    return from_extension(stated, extension);
  }
  const Json properties = Json(gltf.extensions, "VRM")["materialProperties"].at(material);
  if (properties["shader"].text() == "VRM/MToon") return from_unity_properties(properties);
  return std::nullopt;
}

}  // namespace chiaro::importer
