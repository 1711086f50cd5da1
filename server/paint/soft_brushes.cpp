// The brushes whose effect falls off from the centre line.
#include "server/paint/brushes.h"
#include "server/paint/triangle.h"
#include "server/scene/stage.h"

namespace chiaro::paint {
namespace {

// Less than one level of an 8-bit picture.
constexpr float unnoticed = 0.002F;

template <typename Make>
Touches touch_each(const Footprint& footprint, Make make) {
  Touches touches(footprint.weight.size());
  for (size_t i = 0; i < touches.size(); ++i) {
    if (footprint.reached[i] != 0) touches[i] = make(i, footprint.weight[i]);
  }
  return touches;
}

// For each pixel corner, the sum and the count of the reached offsets above and to its left.
std::vector<glm::dvec2> summed_offsets(const PickBuffer& picks, const Footprint& footprint,
                                       const scene::Stage& stage, const scene::Offsets& old) {
  const size_t width = picks.region.width;
  std::vector<glm::dvec2> sums((width + 1) * (picks.region.height + 1), glm::dvec2(0));
  std::optional<Triangle> triangle;
  const scene::Offsets::Patch* patch = nullptr;
  const PickBuffer::Pixel* last = nullptr;
  const auto offset_at = [&](const PickBuffer::Pixel& pixel) {
    if (last == nullptr || last->part != pixel.part || last->triangle != pixel.triangle) {
      const scene::Part& part = stage.parts[pixel.part];
      patch = old.find({part.node, pixel.triangle});
      triangle.emplace(part.mesh->positions(), part.mesh->layout().triangles[pixel.triangle],
                       stage.camera.view * part.matrix);
      last = &pixel;
    }
    return triangle ? old.at(patch, triangle->place_of(pixel.position)) : 0;
  };
  for (size_t i = 0; i < picks.pixels.size(); ++i) {
    const size_t at = i + i / width + width + 2;
    sums[at] = sums[at - 1] + sums[at - width - 1] - sums[at - width - 2];
    if (footprint.reached[i] != 0) sums[at] += glm::dvec2(offset_at(picks.pixels[i]), 1);
  }
  return sums;
}

}  // namespace

Touches intensity_brush(const Footprint& footprint, float amount) {
  return touch_each(footprint, [&](size_t /*pixel*/, float weight) {
    return Touch{.add = amount * weight, .tolerance = unnoticed};
  });
}

Touches erase_brush(const Footprint& footprint, float strength) {
  return touch_each(footprint, [&](size_t /*pixel*/, float weight) {
    // At full pressure the inner half of the brush leaves nothing.
    const float keep = 1 - strength * std::min(2 * weight, 1.0F);
    return Touch{.keep = keep, .tolerance = unnoticed * keep};
  });
}

Touches smoothing_brush(const StrokeLine& line, const PickBuffer& picks, const Footprint& footprint,
                        const scene::Stage& stage, const scene::Offsets& old, float strength) {
  const std::vector<glm::dvec2> sums = summed_offsets(picks, footprint, stage, old);
  const glm::ivec2 size(picks.region.width, picks.region.height);
  const int reach = std::max(static_cast<int>(line.radius / 3), 2);
  return touch_each(footprint, [&](size_t pixel, float weight) {
    const glm::ivec2 at(pixel % size.x, pixel / size.x);
    const glm::ivec2 low = glm::max(at - reach, 0);
    const glm::ivec2 high = glm::min(at + reach + 1, size);
    const auto sum = [&](int x, int y) { return sums[y * (size.x + 1) + x]; };
    const glm::dvec2 box =
        sum(high.x, high.y) - sum(low.x, high.y) - sum(high.x, low.y) + sum(low.x, low.y);
    const auto mean = static_cast<float>(std::abs(box.x) > 1e-6 ? box.x / box.y : 0);
    return Touch{1 - strength * weight, strength * weight * mean, unnoticed};
  });
}

}  // namespace chiaro::paint
