// The GLSL for colours: of layers and controls, of images, and of the material.
#pragma once

#include "server/scene/library.h"
#include "server/shading/layer_scope.h"

namespace chiaro::shading {

using Controls = google::protobuf::RepeatedPtrField<pb::Control>;

// A vec4 in the blend space: the colour with all that multiplies it.
std::string color_of(LayerScope& scope, const pb::Control& control);
std::string color_of_layer(LayerScope& scope);

// Where a control stands; at `usual` if it does not say.
std::string place_of(LayerScope& scope, const pb::Control& control, double usual);
// A `LayerColor` variable for the vec3 `x`: steps of the given softness, or else straight ramps.
std::string through_controls(LayerScope& scope, const Controls& controls, const std::string& x,
                             const std::optional<std::string>& softness);

// A vec4 of the image's own values, with straight alpha.
std::string texture_color(LayerScope& scope, const pb::Texture& texture);
// The sampler of an image that is read as a lookup table.
std::string lookup_image(ShaderBuilder& shader, const std::string& image);

// Each is a vec3 in the blend space.
std::string base_color(ShaderBuilder& shader);
std::string vertex_color(ShaderBuilder& shader);
std::string material_alpha(ShaderBuilder& shader);

// Whether a layer's or a control's own colour and image have full alpha.
template <typename Colored>
bool has_opaque_color(const Colored& live, scene::AssetLibrary& library) {
  return live.color().a() == 1 &&
         (!live.has_image() || library.image(live.image().source())->opaque);
}

bool are_opaque(const Controls& live, scene::AssetLibrary& library);

}  // namespace chiaro::shading
