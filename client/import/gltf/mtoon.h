// MToon's parameters as VRM 1.0 defines them. Colours are linear.
#pragma once

#include <glm/vec3.hpp>

#include "client/import/gltf/material.h"

namespace chiaro::importer {

struct MToon {
  enum class Outline { none, world, screen };

  glm::dvec4 lit_color{1};
  TextureRef lit_texture;
  glm::dvec3 shade_color{0};
  TextureRef shade_texture;
  double shift = 0;
  // This texture's red channel, times `shift_scale`, adds to `shift`.
  TextureRef shift_texture;
  double shift_scale = 1;
  double toony = 0.9;

  glm::dvec3 emission{0};
  TextureRef emission_texture;

  glm::dvec3 matcap_color{1};
  TextureRef matcap_texture;
  glm::dvec3 rim_color{0};
  double rim_power = 5;
  double rim_lift = 0;
  // The rim's texture and lighting mix apply to the matcap as well.
  TextureRef rim_texture;
  double rim_lighting = 1;

  Outline outline = Outline::none;
  // Metres, or a share of the frame's height.
  double outline_width = 0;
  TextureRef outline_texture;
  pb::Texture::Channel outline_channel = pb::Texture::CHANNEL_GREEN;
  glm::dvec3 outline_color{0};
  double outline_lighting = 1;

  // UV animation, in UV units and radians per second.
  glm::dvec2 scroll{0};
  double spin = 0;
  bool has_animation_mask = false;
};

// Empty if the material is not MToon. Reads VRM 0.x too.
std::optional<MToon> read_mtoon(const tinygltf::Model& gltf, int material);

}  // namespace chiaro::importer
