// Binding gives a compiled style its numbers and textures in one frame.
#pragma once

#include "server/scene/lights.h"
#include "server/shading/filter.h"
#include "server/shading/output.h"
#include "server/shading/structure.h"

namespace chiaro::shading {

// Index into the view's `FilterSet`.
struct FilterUse {
  size_t index = 0;
  // The batch's lines lie within the filter's cells.
  bool bounds_lines = false;
};
// Index into the frame's shadow maps.
struct ShadowUse {
  size_t index = 0;
};
// What the batch's mirror shows.
struct ReflectionUse {};
using TextureUse = std::variant<frame::ImageUse, frame::Table, FilterUse, ShadowUse, ReflectionUse>;

// How a shader finds its way into one light's shadow map.
struct ShadowLookup {
  size_t index = 0;
  glm::dmat4 world_to_light{1};
  // As `lens` and `grain` in shaders/lib/shadow.glsl.
  glm::dvec4 lens{0};
  glm::dvec3 grain{0};
};

// What the planner works out for a view when a style asks for it.
class ViewResources {
 public:
  virtual ~ViewResources() = default;
  virtual std::shared_ptr<const ImageAsset> image(const std::string& reference) = 0;
  virtual const ShadowLookup& shadow_map(const scene::PlacedLight& light) = 0;
  // The paint on one layer of the style being bound, as shaders/lib/painted.glsl reads it.
  virtual frame::Table paint_table(const std::string& layer) = 0;
  // Of the whole scene, in camera space.
  virtual const geometry::Box& seen_bounds() const = 0;
  virtual void warn(std::string warning) = 0;
};

// How a style's stack names a light: by its role, or else by its index among the scene's.
struct LightName {
  std::optional<std::string> role;
  int index = -1;

  bool operator==(const LightName&) const = default;
  scene::PlacedLight place(const scene::Stage& stage, const pb::Object& object) const {
    return role ? scene::light_in_role(stage, object, *role) : scene::place_light(stage, index);
  }
};

// What all the styles of a material batch have in common.
struct BatchContext {
  const scene::Stage& stage;
  // Any of the batch's objects, which all have the same lights.
  const pb::Object& object;
  // The view's, which may be a mirror's.
  const scene::Camera& camera;
  const frame::Canvas& canvas;
  const Output& output;
  ViewResources& resources;
  // One for each of `CompiledStyle::lights`.
  std::span<const scene::PlacedLight> lights;
};

struct BoundStyle {
  std::vector<TextureUse> textures;
  // In pixels: how far its lines lie outside its parts, and how far from a pixel its shader reads.
  int overhang = 0;
  int reach = 0;
  // A bit for each filter that its lines are drawn from.
  int line_bits = 0;
};

// For the bindings of one style.
struct Binder : BatchContext {
  const LiveStyle& live;
  FilterSet& filters;
  // The size of a pixel at the nearest point of its parts, in scene units.
  double finest_pixel = 1;
  // Bindings raise its overhang, reach and line bits.
  BoundStyle result;
};

}  // namespace chiaro::shading
