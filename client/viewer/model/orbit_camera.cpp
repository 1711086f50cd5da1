#include "client/viewer/model/orbit_camera.h"

#include <algorithm>
#include <glm/gtc/quaternion.hpp>

namespace chiaro::viewer {

glm::dvec3 unit_or(const glm::dvec3& vector, const glm::dvec3& fallback) {
  const double length = glm::length(vector);
  return length > 1e-30 ? vector / length : fallback;
}

OrbitCamera OrbitCamera::from(const v1::Camera& camera) {
  OrbitCamera eye{.fov = camera.fov(), .ortho_height = camera.ortho_height()};
  const auto read = [](const auto& numbers, auto& vector) {
    for (int i = 0; i < std::min<int>(numbers.size(), vector.length()); ++i) vector[i] = numbers[i];
  };
  read(camera.position(), eye.position);
  read(camera.target(), eye.target);
  read(camera.up(), eye.up);
  read(camera.shift(), eye.shift);
  eye.up = eye.axes()[1];
  return eye;
}

v1::Camera OrbitCamera::to_camera(const glm::dvec3& world_up) const {
  const bool level =
      std::abs(glm::dot(axes()[0], world_up)) < 1e-6 && glm::dot(axes()[1], world_up) > 1e-3;
  v1::Camera camera;
  for (int i = 0; i < 3; ++i) {
    camera.add_position(position[i]);
    camera.add_target(target[i]);
    camera.add_up(level ? world_up[i] : up[i]);
  }
  for (int i = 0; i < 2 && shift != glm::dvec2(0); ++i) camera.add_shift(shift[i]);
  if (ortho_height > 0) {
    camera.set_ortho_height(ortho_height);
  } else {
    camera.set_fov(fov);
  }
  return camera;
}

glm::dmat3 OrbitCamera::axes() const {
  const glm::dvec3 back = unit_or(position - target, {0, 0, 1});
  const glm::dvec3 right = unit_or(glm::cross(up, back), {1, 0, 0});
  return {right, glm::cross(back, right), back};
}

glm::dvec3 OrbitCamera::toward_eye(const glm::dvec3& point) const {
  return ortho_height > 0 ? axes()[2] : unit_or(position - point, axes()[2]);
}

double OrbitCamera::height_at(double depth) const {
  return ortho_height > 0 ? ortho_height : 2 * std::tan(glm::radians(fov) / 2) * depth;
}

glm::dvec3 OrbitCamera::project(const glm::dvec3& point) const {
  const glm::dvec3 seen = (point - position) * axes();
  return {glm::dvec2(seen) / height_at(std::max(-seen.z, 1e-9)) - shift, -seen.z};
}

glm::dvec3 OrbitCamera::unproject(const glm::dvec2& place, double depth) const {
  return position + axes() * glm::dvec3((place + shift) * height_at(depth), -depth);
}

void OrbitCamera::orbit(const glm::dvec2& drag, const glm::dvec3& world_up) {
  constexpr double radians_per_height = 4;
  const double upright = glm::dot(up, world_up) < 0 ? -1 : 1;
  const glm::dquat turn = glm::angleAxis(-drag.x * radians_per_height * upright, world_up) *
                          glm::angleAxis(drag.y * radians_per_height, axes()[0]);
  position = target + turn * (position - target);
  up = glm::normalize(turn * up);
}

void OrbitCamera::pan(const glm::dvec2& drag) {
  const glm::dvec3 move = axes() * glm::dvec3(drag * height_at(glm::distance(position, target)), 0);
  position -= move;
  target -= move;
}

void OrbitCamera::zoom(double factor, const glm::dvec2& place) {
  const double distance = glm::distance(position, target);
  const double size = (ortho_height > 0 ? ortho_height : distance) / factor;
  // Beyond these limits the numbers would lose precision, or the daemon would refuse them.
  if (size < 1e-7 * (glm::length(target) + 1e-3) || size > 1e10) return;
  const glm::dvec3 anchor = unproject(place, distance);
  const glm::dvec3 offset = position - target;
  target = anchor + (target - anchor) / factor;
  position = target + (ortho_height > 0 ? offset : offset / factor);
  ortho_height /= factor;
}

void OrbitCamera::fit(const glm::dvec3& low, const glm::dvec3& high, double aspect) {
  const glm::dmat3 frame = axes();
  const glm::dvec3 half = (high - low) / 2.0;
  const double slope = std::tan(glm::radians(fov) / 2);
  double reach = 0;
  double distance = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const auto side = [&](int bit) { return (corner & bit) != 0 ? 1 : -1; };
    const glm::dvec3 seen = (half * glm::dvec3(side(1), side(2), side(4))) * frame;
    const double out = std::max(std::abs(seen.x) / aspect, std::abs(seen.y)) * 1.02;
    reach = std::max(reach, out);
    distance = std::max(distance, seen.z + out / slope);
  }
  if (reach == 0) return;
  if (ortho_height > 0) ortho_height = 2.1 * reach;
  shift = {0, 0};
  target = low + half;
  position = target + frame[2] * std::max(distance, glm::length(half) * 1.1);
}

}  // namespace chiaro::viewer
