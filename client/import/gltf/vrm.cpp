#include "client/import/gltf/vrm.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/gtc/vec1.hpp>
#include <glm/mat2x2.hpp>
#include <glm/trigonometric.hpp>
#include <numbers>

#include "client/import/gltf/mtoon.h"
#include "proto/base/text.h"
#include "proto/schema/color.h"
#include "proto/schema/path.h"

namespace chiaro::importer {
namespace {

// Tracks do not loop, so UV animation is written out for this long.
constexpr double animated_seconds = 600;
constexpr double frame_height_px = 1080;

pb::Color color_of(const glm::dvec3& linear) {
  const glm::dvec3 color = glm::clamp(linear, 0.0, 1.0);
  return make_color({color.r, color.g, color.b, 1}, ColorSpace::linear);
}

double unit(double number) { return std::clamp(number, 0.0, 1.0); }

pb::Layer& add_layer(pb::Style& style, const char* name) {
  pb::Layer& layer = *style.add_layers();
  layer.set_name(name);
  return layer;
}

// A glTF texture's transform after some time of UV animation, in the terms of `pb::Texture`.
struct Placement {
  glm::dvec2 scale;
  glm::dvec2 translate;
  double rotate;
};

constexpr double rounding = 1e-6;

// Whether a style can express the transform. glTF scales and then rotates about the corner; a style
// rotates about the middle and then scales.
bool has_placement(const TextureRef& use) {
  return use.scale.x == use.scale.y || std::abs(std::sin(2 * use.rotation)) < rounding;
}

Placement placement_at(const TextureRef& use, const MToon& toon, double time) {
  const double cosine = std::cos(use.rotation);
  const double sine = std::sin(use.rotation);
  const glm::dvec2 scale =
      std::abs(cosine) < rounding ? glm::dvec2(use.scale.y, use.scale.x) : use.scale;
  const glm::dvec2 middle =
      glm::dmat2(cosine, -sine, sine, cosine) * (use.scale * (0.5 + toon.scroll * time));
  return {
      scale, use.offset + middle - scale / 2.0,
      0.0 - glm::degrees(std::remainder(use.rotation, 2 * std::numbers::pi) + toon.spin * time)};
}

class StyleWriter {
 public:
  StyleWriter(const MToon& toon, GltfMaterials& materials, Builder& builder, pb::Style& style)
      : toon_(toon), materials_(materials), builder_(builder), style_(style) {}

  void write(const pb::Material& material) {
    style_.set_description("MToon material " + material.name());
    add_shading();
    add_emission();
    add_matcap();
    add_rim();
    add_outline();
    if (!is_animated()) return;
    if (toon_.has_animation_mask) warn("its UV animation's mask is ignored");
    if (material.alpha_mode() != pb::Material::ALPHA_MODE_OPAQUE || material.has_normal_map()) {
      warn("its alpha and normal map do not follow its UV animation");
    }
  }

 private:
  bool is_animated() const { return toon_.scroll != glm::dvec2(0) || toon_.spin != 0; }

  void warn(std::string_view text) {
    builder_.warn(fmt::format("style {}: {}", in_quotes(style_.name()), text));
  }

  // `path` is the texture's path inside the layer that was added last.
  std::optional<pb::Texture> texture(const TextureRef& use, std::string_view path,
                                     pb::Texture::Channel channel = pb::Texture::CHANNEL_ALL) {
    // A style reads an image's alpha as coverage, but MToon ignores it, so the image is made
    // opaque.
    const auto map = materials_.map_for(use, channel == pb::Texture::CHANNEL_ALL);
    if (!map) return std::nullopt;
    if (!uv_set_) uv_set_ = map->uv_set();
    if (*uv_set_ != 0) style_.set_uv_set(*uv_set_);
    if (*uv_set_ != map->uv_set()) warn("its textures all follow one UV set");
    pb::Texture texture;
    texture.set_source(map->image());
    if (channel != pb::Texture::CHANNEL_ALL) texture.set_channel(channel);
    if (map->wrap_u() != pb::Material::Map::WRAP_REPEAT) {
      texture.set_wrap(map->wrap_u() == pb::Material::Map::WRAP_CLAMP ? pb::Texture::WRAP_CLAMP
                                                                      : pb::Texture::WRAP_MIRROR);
    }
    if (!has_placement(use)) warn("a texture that is both stretched and turned lies askew");
    const Placement start = placement_at(use, toon_, 0);
    if (start.scale != glm::dvec2(1)) set_numbers(texture.mutable_scale(), start.scale);
    if (start.translate != glm::dvec2(0)) set_numbers(texture.mutable_translate(), start.translate);
    if (start.rotate != 0) texture.set_rotate(start.rotate);
    if (is_animated()) add_tracks(use, path);
    return texture;
  }

  pb::Track& add_track(std::string_view path, std::string_view field) {
    pb::Track& track = *builder_.scene().add_tracks();
    track.set_target(fmt::format("styles.{}.layers.{}.{}.{}", path_name(style_.name()),
                                 style_.layers().rbegin()->name(), path, field));
    return track;
  }

  template <typename Vector>
  static void add_key(pb::Track& track, double time, const Vector& value) {
    pb::Track::Key& key = *track.add_keys();
    key.set_time(time);
    set_numbers(key.mutable_value()->mutable_numbers(), value);
  }

  // Keys stay within the ranges of `translate` and `rotate`.
  void add_tracks(const TextureRef& use, std::string_view path) {
    const Placement start = placement_at(use, toon_, 0);
    const Placement second = placement_at(use, toon_, 1);
    if (const double speed = glm::distance(start.translate, second.translate); speed > 0) {
      const double end = std::min(animated_seconds, 9000 / speed);
      pb::Track& track = add_track(path, "translate");
      for (const double time : {0.0, end}) {
        add_key(track, time, placement_at(use, toon_, time).translate);
      }
    }
    if (toon_.spin == 0) return;
    // The angle runs through eight turns, and jumps back to the same picture.
    const double speed = second.rotate - start.rotate;
    const double lap = std::max(8 * 360 / std::abs(speed), 1e-3);
    constexpr double jump = 1e-6;
    constexpr int most_laps = 100;
    pb::Track& track = add_track(path, "rotate");
    for (int i = 0; i < most_laps && i * lap < animated_seconds; ++i) {
      const double length = std::min(lap - jump, animated_seconds);
      add_key(track, i * lap, glm::dvec1(start.rotate));
      add_key(track, i * lap + length, glm::dvec1(start.rotate + speed * length));
    }
  }

  void add_driver(pb::Layer& layer, const char* target, pb::Texture image, double most,
                  pb::Driver::Mode mode) {
    pb::Driver& driver = *layer.add_drivers();
    driver.set_target(target);
    *driver.mutable_signal()->mutable_image() = std::move(image);
    driver.add_to()->add_numbers(0);
    driver.add_to()->add_numbers(most);
    driver.set_mode(mode);
  }

  void add_shading() {
    pb::Layer& layer = add_layer(style_, "shading");
    layer.set_tint(1);
    if (toon_.shift != 0) layer.set_offset(toon_.shift);
    pb::Tones& tones = *layer.mutable_tones();
    tones.set_basis(pb::Tones::BASIS_LINEAR);
    const double half_width = std::max(1 - unit(toon_.toony), 1e-4);
    set_numbers(tones.mutable_range(), glm::dvec2(-half_width, half_width));

    pb::Control& shade = *tones.add_controls();
    pb::Control& lit = *tones.add_controls();
    const glm::dvec3 lit_color = toon_.lit_color;
    // Going through the material's colour lets a slot's `base_color` recolour both tones.
    if (!is_animated() && toon_.shade_texture == toon_.lit_texture && lit_color == glm::dvec3(1)) {
      shade.set_base_color(1);
    } else if (auto image = texture(toon_.shade_texture, "tones.controls[0].image")) {
      *shade.mutable_image() = *image;
    }
    *shade.mutable_color() = color_of(toon_.shade_color);
    // Tracks cannot reach the material's own map.
    if (auto image =
            is_animated() ? texture(toon_.lit_texture, "tones.controls[1].image") : std::nullopt) {
      *lit.mutable_image() = *image;
      *lit.mutable_color() = color_of(lit_color);
    } else {
      lit.set_base_color(1);
    }
    if (auto image =
            texture(toon_.shift_texture, "drivers[0].signal.image", pb::Texture::CHANNEL_RED)) {
      add_driver(layer, "offset", *image, toon_.shift_scale, pb::Driver::MODE_ADD);
    }
  }

  // Whether the mask's image could not be read. Without it, a glow would cover the whole material.
  bool has_lost(const TextureRef& mask) {
    return mask.texture >= 0 && !materials_.map_for(mask, true);
  }

  pb::Layer& add_glow(const char* name, const glm::dvec3& color, const TextureRef& use,
                      double tint) {
    pb::Layer& layer = add_layer(style_, name);
    layer.set_blend(pb::Layer::BLEND_ADD);
    *layer.mutable_color() = color_of(color);
    if (tint > 0) layer.set_tint(unit(tint));
    if (auto image = texture(use, "image")) *layer.mutable_image() = *image;
    return layer;
  }

  void add_emission() {
    if (toon_.emission == glm::dvec3(0) || has_lost(toon_.emission_texture)) return;
    add_glow("emission", toon_.emission, toon_.emission_texture, 0);
  }

  void add_matcap() {
    if (toon_.matcap_color == glm::dvec3(0) || has_lost(toon_.rim_texture)) return;
    const auto map = materials_.map_for(toon_.matcap_texture, true);
    if (!map) return;
    pb::Layer& layer =
        add_glow("matcap", toon_.matcap_color, toon_.rim_texture, toon_.rim_lighting);
    layer.set_shadow(0);
    layer.mutable_lit_sphere()->set_image(map->image());
    layer.mutable_lit_sphere()->set_space(pb::LitSphere::SPACE_VIEW);
  }

  // MToon's rim is clamp(1 - facing + lift) ^ power.
  void add_rim() {
    if (toon_.rim_color == glm::dvec3(0) || has_lost(toon_.rim_texture)) return;
    pb::Layer& layer = add_glow("rim", toon_.rim_color, toon_.rim_texture, toon_.rim_lighting);
    layer.set_shadow(0);
    pb::Tones& tones = *layer.mutable_tones();
    tones.mutable_signal()->mutable_facing();
    set_numbers(tones.mutable_range(), glm::dvec2(toon_.rim_lift, 1 + toon_.rim_lift));
    tones.set_invert(1);
    tones.set_basis(pb::Tones::BASIS_LINEAR);
    const double power = std::max(toon_.rim_power, 0.01);
    const int steps = power == 1 ? 1 : 10;
    for (int i = 0; i <= steps; ++i) {
      // Stops at squares of the value leave about the same error in every step.
      const double value = static_cast<double>(i * i) / (steps * steps);
      pb::Control& control = *tones.add_controls();
      *control.mutable_color() = color_of(glm::dvec3(value));
      control.set_at(std::round(std::pow(value, 1 / power) * 1e4) / 1e4);
    }
  }

  void add_outline() {
    if (toon_.outline == MToon::Outline::none || toon_.outline_width <= 0) return;
    pb::Layer& layer = add_layer(style_, "outline");
    *layer.mutable_color() = color_of(toon_.outline_color);
    if (toon_.outline_lighting > 0) layer.set_base_color(unit(toon_.outline_lighting));
    pb::Lines& lines = *layer.mutable_lines();
    const bool in_world = toon_.outline == MToon::Outline::world;
    if (in_world) lines.set_unit(pb::Lines::UNIT_WORLD);
    lines.set_width(std::min(toon_.outline_width * (in_world ? 1 : frame_height_px), 128.0));
    // MToon's outline is an inverted hull, which shows only at silhouettes.
    lines.mutable_breaks()->set_normal(false);
    lines.mutable_breaks()->set_material(false);
    if (auto image =
            texture(toon_.outline_texture, "drivers[0].signal.image", toon_.outline_channel)) {
      add_driver(layer, "lines.width", *image, 1, pb::Driver::MODE_MULTIPLY);
    }
  }

  const MToon& toon_;
  GltfMaterials& materials_;
  Builder& builder_;
  pb::Style& style_;
  std::optional<uint32_t> uv_set_;
};

bool is_unlit(const tinygltf::Model& gltf, int material) {
  const Json properties = Json(gltf.extensions, "VRM")["materialProperties"].at(material);
  return material >= 0 && (gltf.materials[material].extensions.contains("KHR_materials_unlit") ||
                           properties["shader"].text().starts_with("VRM/Unlit"));
}

void write_plain_style(bool unlit, pb::Style& style) {
  style.set_description(unlit ? "The material's colour, unlit" : "The material's colour, matte");
  pb::Layer& layer = add_layer(style, unlit ? "unlit" : "shading");
  layer.set_base_color(1);
  if (unlit) return;
  layer.set_tint(1);
  pb::Tones& tones = *layer.mutable_tones();
  tones.set_basis(pb::Tones::BASIS_LINEAR);
  for (const double grey : {0.35, 1.0}) {
    *tones.add_controls()->mutable_color() = color_of(glm::dvec3(grey));
  }
}

}  // namespace

bool is_older_vrm(const tinygltf::Model& gltf) {
  return gltf.extensions.contains("VRM") && !gltf.extensions.contains("VRMC_vrm");
}

bool is_mtoon(const tinygltf::Model& gltf, int material) {
  return read_mtoon(gltf, material).has_value();
}

void add_vrm_styles(const tinygltf::Model& gltf, GltfMaterials& materials, Builder& builder) {
  const bool is_vrm = gltf.extensions.contains("VRM") || gltf.extensions.contains("VRMC_vrm");
  for (const auto& [stated, index] : materials.used()) {
    const std::optional<MToon> toon = read_mtoon(gltf, stated);
    if (!toon && !is_vrm && !is_unlit(gltf, stated)) continue;
    pb::Material& material = *builder.model().mutable_materials(static_cast<int>(index));
    pb::Slot& slot = *builder.object().add_slots();
    slot.set_name(material.name());
    if (!toon && !is_vrm) {
      slot.set_style("unlit");
      continue;
    }
    pb::Style& style = *builder.scene().add_styles();
    // A bare "gold" or "metal" would hide the built-in style of that name.
    style.set_name("vrm_" + material.name());
    style.set_blend_space(pb::Style::BLEND_SPACE_LINEAR);
    slot.set_style(style.name());
    if (!toon) {
      write_plain_style(is_unlit(gltf, stated), style);
      continue;
    }
    // In VRM 0.x the glTF material is only a stand-in for other viewers.
    set_numbers(material.mutable_base_color(), glm::vec4(toon->lit_color));
    if (auto map = materials.map_for(toon->lit_texture)) *material.mutable_base_color_map() = *map;
    StyleWriter(*toon, materials, builder, style).write(material);
  }
}

}  // namespace chiaro::importer
