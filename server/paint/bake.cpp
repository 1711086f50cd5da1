// Takes a stroke from the picture's pixels to triangles' grids, each as coarse as the stroke
// allows.
#include "server/paint/brushes.h"
#include "server/paint/triangle.h"
#include "server/scene/stage.h"

namespace chiaro::paint {
namespace {

// The spacing of the finest grid that is of any use, in pixels.
constexpr float finest_spacing = 1.5F;
constexpr float rounding = 1e-6F;

class Baker {
 public:
  Baker(const Touches& touches, const PickBuffer& picks, const scene::Offsets& old)
      : touches_(touches), picks_(picks), old_(old), next_pixel_(touches.size(), -1) {}

  // Parts come in order of node and submesh.
  void add_part(const scene::Part& part, int index, const glm::dmat4& view) {
    const geometry::MeshLayout& layout = part.mesh->layout();
    const auto [first, count] = layout.submeshes[part.submesh];
    std::vector<int> first_pixel(count, -1);
    for (int i = 0; i < std::ssize(touches_); ++i) {
      if (picks_.pixels[i].part != index) continue;
      next_pixel_[i] = std::exchange(first_pixel.at(picks_.pixels[i].triangle - first), i);
    }

    const glm::dmat4 to_camera = view * part.matrix;
    const std::vector<glm::vec3>& positions = part.mesh->positions();
    std::vector<uint8_t> near_touch(positions.size());
    for (size_t i = 0; i < positions.size(); ++i) {
      const int pixel =
          pixel_at(glm::round(picks_.project(geometry::transform_point(to_camera, positions[i]))));
      near_touch[i] = static_cast<uint8_t>(pixel >= 0 && touches_[pixel].changes());
    }
    for (uint32_t i = 0; i < count; ++i) {
      const glm::uvec3& corners = layout.triangles[first + i];
      // A triangle that falls between pixel centres still shows in a closer view.
      bool wanted = (near_touch[corners.x] | near_touch[corners.y] | near_touch[corners.z]) != 0;
      for (int pixel = first_pixel[i]; pixel >= 0 && !wanted; pixel = next_pixel_[pixel]) {
        wanted = touches_[pixel].changes();
      }
      if (!wanted) continue;
      const scene::Face face{part.node, first + i};
      add_triangle(
          {Triangle(positions, corners, to_camera), face, index, first_pixel[i], old_.find(face)});
    }
  }

  std::optional<Baked> finish() {
    if (!changed_) return {};
    copy_old_before({UINT32_MAX, UINT32_MAX});
    return std::move(baked_);
  }

 private:
  struct Target {
    Triangle triangle;
    scene::Face face;
    int part = 0;
    int first_pixel = -1;
    const scene::Offsets::Patch* old = nullptr;
  };

  // The result of `fill`.
  struct Filled {
    bool changes = false;
    bool all_seen = true;
  };

  // The pixel's index; -1 outside the pick buffer.
  int pixel_at(glm::vec2 at) const {
    const bool inside = at.x >= 0 && at.y >= 0 && at.x < static_cast<float>(picks_.region.width) &&
                        at.y < static_cast<float>(picks_.region.height);
    return inside ? static_cast<int>(at.y) * picks_.region.width + static_cast<int>(at.x) : -1;
  }

  // Whether the pixel shows the surface around this point, and not one in front or behind.
  bool shows(int index, const Target& target, const glm::vec3& point, float size) const {
    if (index < 0 || picks_.pixels[index].part < 0) return false;
    const PickBuffer::Pixel& pixel = picks_.pixels[index];
    if (pixel.triangle == target.face.triangle && pixel.part == target.part) return true;
    const glm::vec3 away = pixel.position - point;
    return std::abs(glm::dot(away, target.triangle.normal)) < 0.75F * size &&
           std::abs(away.z) < 12 * size;
  }

  // How much of the old offset goes, and what is added. Empty where the point is not seen.
  std::optional<glm::vec2> touch_at(const Target& target, const glm::vec3& point) const {
    const glm::vec2 at = picks_.project(point);
    if (!(at.x > -3 && at.y > -3 && at.x < static_cast<float>(picks_.region.width + 2) &&
          at.y < static_cast<float>(picks_.region.height + 2))) {
      return {};
    }
    const glm::vec2 corner = glm::vec2(glm::ivec2(at + 4.0F) - 4);
    const float size = picks_.pixel_size(point);
    // The wider tent carries the paint just past an outline, which the last pixels inside read.
    for (const int reach : {1, 2}) {
      glm::vec3 sum(0);
      for (int y = 1 - reach; y <= reach; ++y) {
        for (int x = 1 - reach; x <= reach; ++x) {
          const glm::vec2 centre = corner + glm::vec2(x, y);
          const int pixel = pixel_at(centre);
          if (!shows(pixel, target, point, size)) continue;
          const glm::vec2 tent = static_cast<float>(reach) - glm::abs(centre - at);
          sum += glm::vec3(1 - touches_[pixel].keep, touches_[pixel].add, 1) * (tent.x * tent.y);
        }
      }
      if (sum.z > 1e-4F) return glm::vec2(sum) / sum.z;
    }
    return {};
  }

  Filled fill(const Target& target, int level) {
    Filled filled;
    grid_.resize(scene::grid_size(level));
    scene::for_each_grid_point(level, [&](size_t index, glm::vec2 place) {
      const float before = old_.at(target.old, place);
      const auto touch = touch_at(target, target.triangle.point_at(place));
      grid_[index] = touch ? before * (1 - touch->x) + touch->y : before;
      filled.changes = filled.changes || grid_[index] != before;
      filled.all_seen = filled.all_seen && touch.has_value();
    });
    return filled;
  }

  bool fits(const Target& target, int level) const {
    for (int pixel = target.first_pixel; pixel >= 0; pixel = next_pixel_[pixel]) {
      const glm::vec2 place = target.triangle.place_of(picks_.pixels[pixel].position);
      const Touch& touch = touches_[pixel];
      const float wanted = old_.at(target.old, place) * touch.keep + touch.add;
      if (std::abs(scene::read_grid(grid_, level, place) - wanted) > touch.tolerance + rounding) {
        return false;
      }
    }
    return true;
  }

  // May be past `max_grid_level`.
  int finest_level(const Target& target) const {
    const Triangle& triangle = target.triangle;
    geometry::Box depths;
    geometry::Box picture;
    for (const glm::vec2 place : {glm::vec2(0, 0), glm::vec2(1, 0), glm::vec2(0, 1)}) {
      depths.add(triangle.point_at(place));
      picture.add({picks_.project(triangle.point_at(place)), 0});
    }
    double length = glm::length(picture.size());
    if (picks_.perspective) length *= depths.max.z < 0 ? depths.min.z / depths.max.z : HUGE_VAL;
    // A floor that runs to the horizon need only be fine enough for where the stroke is.
    if (length > 256) {
      float size = HUGE_VALF;
      for (int pixel = target.first_pixel; pixel >= 0; pixel = next_pixel_[pixel]) {
        size = std::min(size, picks_.pixel_size(picks_.pixels[pixel].position));
      }
      length = std::min<double>(length, triangle.longest_side() / size);
    }
    return static_cast<int>(std::ceil(std::log2(std::clamp(length / finest_spacing, 1.0, 1e9))));
  }

  void add_triangle(const Target& target) {
    const int needed = finest_level(target);
    int level = target.old != nullptr ? target.old->level : 0;
    const int finest = std::clamp(needed, level, scene::max_grid_level);
    Filled filled = fill(target, level);
    while (level < finest && !(filled.all_seen && fits(target, level))) {
      // No pixel can vouch for what is hidden, so there only the finest grid keeps the paint off.
      level = filled.all_seen ? level + 1 : finest;
      filled = fill(target, level);
    }
    baked_.too_coarse =
        baked_.too_coarse || (level == finest && needed > scene::max_grid_level + 1);
    if (!filled.changes) return;
    changed_ = true;
    copy_old_before(target.face);
    if (target.old != nullptr) ++copied_;
    baked_.offsets.append(target.face, level, grid_);
  }

  void copy_old_before(scene::Face face) {
    for (; copied_ < old_.patches.size() && old_.patches[copied_].face < face; ++copied_) {
      const scene::Offsets::Patch& patch = old_.patches[copied_];
      baked_.offsets.append(patch.face, patch.level, old_.grid(patch));
    }
  }

  const Touches& touches_;
  const PickBuffer& picks_;
  const scene::Offsets& old_;
  // Chains together the pixels of each triangle.
  std::vector<int> next_pixel_;
  std::vector<float> grid_;
  size_t copied_ = 0;
  bool changed_ = false;
  Baked baked_;
};

}  // namespace

std::optional<Baked> bake(const Touches& touches, const PickBuffer& picks,
                          const scene::Stage& stage, int object, const scene::Offsets& old) {
  std::vector<bool> touched(stage.parts.size());
  for (size_t i = 0; i < touches.size(); ++i) {
    if (touches[i].changes()) touched[picks.pixels[i].part] = true;
  }
  Baker baker(touches, picks, old);
  for (int i = 0; i < std::ssize(stage.parts); ++i) {
    if (touched[i]) baker.add_part(stage.parts[i], i, stage.camera.view);
  }
  std::optional<Baked> baked = baker.finish();
  if (baked) baked->offsets.model = stage.objects[object].model->reference;
  return baked;
}

}  // namespace chiaro::paint
