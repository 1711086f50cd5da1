#include "server/plan/projection.h"

namespace chiaro::plan {

frame::Lens fit_lens(const scene::Camera& camera, const geometry::Box& seen) {
  frame::Lens lens{camera.perspective, camera.height, camera.shift};
  const double farthest = std::max(seen.empty() ? 1 : -seen.min.z, 1e-20);
  const double nearest = seen.empty() ? 0 : -seen.max.z;
  if (camera.perspective) {
    lens.near = camera.near.value_or(std::max(nearest / 2, farthest * 1e-6));
    lens.far = camera.far.value_or(HUGE_VAL);
  } else {
    const double slack = farthest * 1e-3;
    lens.near = std::max(nearest - slack, camera.near.value_or(0));
    lens.far = std::min(farthest + slack, camera.far.value_or(HUGE_VAL));
  }
  if (lens.far <= lens.near) lens.far = lens.near * 1.001 + 1e-20;
  return lens;
}

Region project(const geometry::Box& box, const glm::dmat4& to_camera, const frame::Lens& lens,
               const frame::Canvas& canvas) {
  const glm::dvec2 size(canvas.width, canvas.height);
  geometry::Box pixels;
  int behind = 0;
  for (int i = 0; i < 8; ++i) {
    const glm::dvec3 p = geometry::transform_point(to_camera, box.corner(i));
    if (-p.z < lens.near) ++behind;
    const glm::dvec2 at = glm::dvec2(p) / (lens.perspective ? -p.z : 1) / lens.height - lens.shift;
    pixels.add(glm::dvec3(size / 2.0 + glm::dvec2(at.x, -at.y) * size.y, 0));
  }
  if (behind == 8) return {};
  if (behind > 0 && lens.perspective) return canvas.region();
  const glm::ivec2 low(glm::clamp(glm::floor(pixels.min) - 1.0, -1e6, 1e6));
  const glm::ivec2 high(glm::clamp(glm::ceil(pixels.max) + 1.0, -1e6, 1e6));
  return {low.x, low.y, high.x - low.x, high.y - low.y};
}

glm::dvec4 mirror_plane(Planner& planner, const scene::Part& part) {
  const geometry::SubmeshPlane& plane = part.mesh->planes()[part.submesh];
  if (plane.flatness < 0.9) {
    planner.warnings.insert(fmt::format("the object \"{}\" is not flat, so its reflection is wrong",
                                        planner.stage.objects[part.object].source->name()));
  }
  const scene::Camera& camera = planner.stage.camera;
  const glm::dvec3 normal =
      geometry::unit_or(geometry::normal_matrix(glm::dmat3(part.matrix)) * plane.normal, {0, 1, 0});
  const glm::dvec4 result(normal,
                          -glm::dot(normal, geometry::transform_point(part.matrix, plane.point)));
  const glm::dvec4 eye = glm::inverse(camera.view)[camera.perspective ? 3 : 2];
  return glm::dot(result, eye) < 0 ? -result : result;
}

bool same_plane(const glm::dvec4& a, const glm::dvec4& b, const scene::Stage& stage) {
  return glm::distance(glm::dvec3(a), glm::dvec3(b)) < 1e-4 &&
         std::abs(a.w - b.w) < 1e-4 * stage.bounds.radius();
}

}  // namespace chiaro::plan
