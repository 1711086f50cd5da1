#include "server/scene/lights.h"

#include "server/scene/transform.h"

namespace chiaro {
namespace {

int index_of(const v1::Scene& scene, const std::string& name) {
  const auto found = std::ranges::find(scene.lights(), name, &v1::Light::name);
  return found == scene.lights().end() ? -1 : static_cast<int>(found - scene.lights().begin());
}

int cast_in(const v1::Scene& scene, const v1::Object& object, const std::string& role) {
  for (const auto* roles : {&object.roles(), &scene.roles()}) {
    const auto found = std::ranges::find(*roles, role, &v1::Role::name);
    if (found != roles->end()) return index_of(scene, found->light());
  }
  return index_of(scene, role);
}

// With no light called `key`, the first one that has no other part to play takes it.
int understudy(const v1::Scene& scene) {
  for (int i = 0; i < scene.lights_size(); ++i) {
    const std::string& name = scene.lights(i).name();
    const auto asks_for_it = [&](const v1::Style& style) {
      return std::ranges::count(style.layers(), name, &v1::Layer::light) != 0;
    };
    if (name != "fill" && name != "rim" &&
        std::ranges::count(scene.roles(), name, &v1::Role::light) == 0 &&
        std::ranges::none_of(scene.styles(), asks_for_it)) {
      return i;
    }
  }
  return -1;
}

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
    const glm::dvec3 usual = glm::dmat3(from_camera) * glm::normalize(glm::dvec3(-0.5, 0.6, 0.62));
    light.vector = unit_or(turn * to_vec3(source.direction()), usual);
    return light;
  }
  light.kind = PlacedLight::Kind::positioned;
  light.vector = transform_point(space, to_vec3(source.position()));
  light.aim = unit_or(turn * to_vec3(source.aim()),
                      unit_or(stage.bounds.centre() - light.vector, {0, -1, 0}));
  light.axis = turn * unit_or(to_vec3(source.straight().axis()), {0, 1, 0});
  return light;
}

PlacedLight light_in_role(const Stage& stage, const v1::Object& object, const std::string& role) {
  int index = cast_in(stage.scene, object, role);
  if (index < 0 && role == "camera") return {.kind = PlacedLight::Kind::eye};
  if (index < 0 && role == "straight_key")
    return straightened(stage, light_in_role(stage, object, "key"));
  if (index < 0) index = cast_in(stage.scene, object, "key");
  return place_light(stage, index >= 0 ? index : understudy(stage.scene));
}

}  // namespace chiaro
