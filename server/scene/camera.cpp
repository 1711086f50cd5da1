#include "server/scene/camera.h"

#include "server/scene/transform.h"

namespace chiaro::scene {
namespace {

// The share of the frame that a framed subject fills.
constexpr double fill = 0.9;

// Columns are the camera's right, up and back.
glm::dmat3 axes_facing(const glm::dvec3& back, const glm::dvec3& up) {
  glm::dvec3 right = glm::cross(up, back);
  // Looking straight down, -z is up in the picture.
  if (glm::length(right) < 1e-9) right = glm::cross(glm::dvec3(0, 0, -back.y), back);
  right = geometry::unit_or(right, geometry::perpendicular(back));
  return {right, glm::cross(back, right), back};
}

glm::dmat3 orbit_of(const v1::Camera& source, const glm::dvec3& up, const glm::dvec3& right) {
  if (source.orbit().empty()) return glm::dmat3(1);
  return glm::mat3_cast(glm::angleAxis(glm::radians(source.orbit(0)), up) *
                        glm::angleAxis(glm::radians(-source.orbit(1)), right));
}

// How far back from the target the subject fits. With an orbit it must fit from every side at that
// pitch, or a turntable would pump in and out.
double fitting_distance(std::span<const glm::dvec3> subject, const glm::dvec3& target,
                        const glm::dmat3& axes, const glm::dvec3& up, bool from_all_sides,
                        const glm::dvec2& slopes) {
  double distance = 0;
  double radius = 0;
  const auto fit = [&](const glm::dvec3& offset) {
    const glm::dvec3 seen = offset * axes;
    distance = std::max(
        {distance, seen.z + std::abs(seen.x) / slopes.x, seen.z + std::abs(seen.y) / slopes.y});
  };
  for (const glm::dvec3& point : subject) {
    const glm::dvec3 offset = point - target;
    radius = std::max(radius, glm::length(offset));
    if (!from_all_sides) {
      fit(offset);
      continue;
    }
    const glm::dvec3 along = up * glm::dot(offset, up);
    const double reach = glm::length(offset - along);
    const glm::dvec3 toward = glm::cross(axes[0], up);
    const double lean = 1 / std::hypot(1.0, slopes.x);
    fit(along + reach * toward);
    fit(along - reach * toward);
    fit(along + reach * (axes[0] * lean + toward * slopes.x * lean));
  }
  return radius > 0 ? std::max(distance, radius * 1.05) : 1;
}

}  // namespace

bool needs_subject(const v1::Camera& camera) {
  return camera.position().empty() ||
         (camera.target().empty() && (camera.rotation().empty() || !camera.orbit().empty()));
}

Camera place_camera(const v1::Camera& source, std::span<const glm::dvec3> subject, double aspect) {
  Camera camera{.perspective = !source.has_ortho_height()};
  const double lens = 2 * std::tan(glm::radians(source.fov()) / 2);
  camera.height = (camera.perspective ? lens : source.ortho_height()) / source.zoom();
  if (!source.shift().empty()) camera.shift = {source.shift(0), source.shift(1)};
  if (source.has_near()) camera.near = source.near();
  if (source.has_far()) camera.far = source.far();

  geometry::Box bounds;
  for (const glm::dvec3& point : subject) bounds.add(point);
  const glm::dvec3 target = geometry::to_vec3(source.target(), bounds.centre());
  const glm::dvec3 up = geometry::unit_or(geometry::to_vec3(source.up()), {0, 1, 0});
  const glm::dvec3 offset = geometry::to_vec3(source.position(), target) - target;
  // With z up, the front is toward -y.
  const glm::dvec3 front = std::abs(up.z) > 0.99 ? glm::dvec3(0, -1, 0) : glm::dvec3(0, 0, 1);
  glm::dmat3 axes = source.rotation().empty() ? axes_facing(geometry::unit_or(offset, front), up)
                                              : glm::mat3_cast(to_rotation(source.rotation()));
  const glm::dmat3 orbit = orbit_of(source, up, axes[0]);
  axes = orbit * axes;

  glm::dvec3 eye = target + orbit * offset;
  if (source.position().empty()) {
    const glm::dvec2 slopes = glm::dvec2(aspect, 1) * (lens / 2 * fill);
    eye += axes[2] * fitting_distance(subject, target, axes, up, !source.orbit().empty(), slopes);
  }
  camera.view = glm::dmat4(glm::transpose(axes));
  camera.view[3] = glm::dvec4(-(eye * axes), 1);
  camera.up = up;
  if (!source.target().empty() || needs_subject(source)) camera.target = target;
  return camera;
}

v1::Camera spelled_out(const Camera& camera, const geometry::Box& scene) {
  const glm::dmat3 axes = glm::transpose(glm::dmat3(camera.view));
  const glm::dvec3 eye = -(axes * glm::dvec3(camera.view[3]));
  double depth = glm::dot(eye - camera.target.value_or(scene.centre()), axes[2]);
  if (!(depth > 1e-9 * glm::length(eye))) depth = scene.radius() > 0 ? scene.radius() : 1;
  const bool is_level = glm::distance(axes_facing(axes[2], camera.up)[1], axes[1]) < 1e-9;

  v1::Camera result;
  for (int i = 0; i < 3; ++i) {
    result.add_position(eye[i]);
    result.add_target(eye[i] - axes[2][i] * depth);
    result.add_up(is_level ? camera.up[i] : axes[1][i]);
  }
  if (camera.perspective) {
    result.set_fov(glm::degrees(2 * std::atan(camera.height / 2)));
  } else {
    result.set_ortho_height(camera.height);
  }
  result.add_shift(camera.shift.x);
  result.add_shift(camera.shift.y);
  if (camera.near) result.set_near(*camera.near);
  if (camera.far) result.set_far(*camera.far);
  return result;
}

}  // namespace chiaro::scene
