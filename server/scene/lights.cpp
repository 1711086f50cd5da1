#include "server/scene/lights.h"

#include <glm/gtc/type_ptr.hpp>
#include "proto/schema/roles.h"
#include "server/scene/transform.h"

namespace chiaro::scene {
namespace {

// Close enough to the scene for its bands to cross a flat panel, and slanted as a glint is drawn.
PlacedLight straightened(const Stage& stage, PlacedLight key) {
  if (key.kind == PlacedLight::Kind::positioned && key.source->has_straight()) return key;
  static const v1::Light line = [] {
    v1::Light light;
    light.mutable_straight();
    return light;
  }();
  if (key.kind == PlacedLight::Kind::directional) {
    key.vector = stage.bounds.centre() + key.vector * stage.bounds.radius();
  }
  return {.kind = PlacedLight::Kind::positioned,
          .source = &line,
          .index = PlacedLight::straightened_key,
          .vector = key.vector,
          .axis = glm::normalize(glm::dvec3(1, 4, 0)) * glm::dmat3(stage.camera.view)};
}

}  // namespace

bool PlacedLight::reaches(const v1::Object& object) const {
  return source->objects().empty() || std::ranges::count(source->objects(), object.name()) != 0;
}

PlacedLight place_light(const Stage& stage, int index) {
  PlacedLight light{.index = index};
  if (index >= 0) light.source = &stage.scene.lights(index);
  const v1::Light& source = *light.source;
  const glm::dmat4 from_camera = glm::inverse(stage.camera.view);
  const glm::dmat4 space = source.space() == v1::Light::SPACE_CAMERA ? from_camera : glm::dmat4(1);
  const glm::dmat3 turn(space);
  if (source.position().empty()) {
    // A track between opposite directions passes through zero.
    const glm::dvec3 usual =
        glm::dmat3(from_camera) * glm::normalize(glm::make_vec3(default_key_direction.data()));
    light.vector = geometry::unit_or(turn * geometry::to_vec3(source.direction()), usual);
    return light;
  }
  light.kind = PlacedLight::Kind::positioned;
  light.vector = geometry::transform_point(space, geometry::to_vec3(source.position()));
  light.aim =
      geometry::unit_or(turn * geometry::to_vec3(source.aim()),
                        geometry::unit_or(stage.bounds.centre() - light.vector, {0, -1, 0}));
  light.axis = turn * geometry::unit_or(geometry::to_vec3(source.straight().axis()), {0, 1, 0});
  return light;
}

PlacedLight light_in_role(const Stage& stage, const v1::Object& object, const std::string& role) {
  const int index = light_cast_in(stage.scene, object, role);
  if (index < 0 && role == "camera") return {.kind = PlacedLight::Kind::eye};
  if (index < 0 && role == "straight_key")
    return straightened(stage, light_in_role(stage, object, "key"));
  return place_light(stage, index >= 0 ? index : key_light(stage.scene, object));
}

}  // namespace chiaro::scene
