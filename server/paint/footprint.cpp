#include "server/paint/footprint.h"

#include <set>

#include "proto/base/ease.h"
#include "proto/base/error.h"
#include "server/scene/stage.h"

namespace chiaro::paint {
namespace {

constexpr double max_pixel_visits = 5e8;
// Neighbouring pixels whose depths differ by more than so many pixels lie across a break.
constexpr float steepest_slope = 8;

// Douglas and Peucker's method, on points whose z is a radius.
std::vector<bool> points_that_matter(const std::vector<glm::vec3>& points, float radius) {
  constexpr float tolerance = 0.25F;
  const glm::vec3 scale(1, 1, radius);
  std::vector<bool> kept(points.size());
  kept.front() = kept.back() = true;
  std::vector<std::pair<size_t, size_t>> spans{{0, points.size() - 1}};
  while (!spans.empty()) {
    const auto [first, last] = spans.back();
    spans.pop_back();
    const glm::vec3 along = (points[last] - points[first]) * scale;
    const float square = std::max(glm::dot(along, along), 1e-12F);
    std::pair<float, size_t> worst{tolerance * tolerance, 0};
    for (size_t i = first + 1; i < last; ++i) {
      glm::vec3 away = (points[i] - points[first]) * scale;
      away -= along * std::clamp(glm::dot(away, along) / square, 0.0F, 1.0F);
      if (glm::dot(away, away) > worst.first) worst = {glm::dot(away, away), i};
    }
    if (worst.second == 0) continue;
    kept[worst.second] = true;
    spans.insert(spans.end(), {{first, worst.second}, {worst.second, last}});
  }
  return kept;
}

void stamp(const StrokeLine& line, glm::vec3 from, glm::vec3 to, const Region& region,
           Footprint& footprint) {
  const glm::vec3 corner(glm::vec2(region.x, region.y) + 0.5F, 0);
  from -= corner;
  to -= corner;
  const glm::vec3 along = to - from;
  const float inverse = 1 / std::max(along.x * along.x + along.y * along.y, 1e-12F);
  const float radius = line.radius;
  const float reach = radius + line.margin + 1;
  const glm::ivec2 low = glm::max(glm::ivec2(glm::min(from, to) - reach), 0);
  const glm::ivec2 high =
      glm::min(glm::ivec2(glm::max(from, to) + reach) + 1, {region.width, region.height});
  const float thinning = line.margin > 0 ? 1 : 0;
  // The faintest rim is left out, since the grid would smear it past the radius.
  const float rim = ease(std::min(3 / radius, 0.25F));
  for (int y = low.y; y < high.y; ++y) {
    const size_t row = static_cast<size_t>(y) * region.width;
    float* __restrict outside = &footprint.outside[row];
    float* __restrict weight = &footprint.weight[row];
    const float down = static_cast<float>(y) - from.y;
    for (int x = low.x; x < high.x; ++x) {
      const float right = static_cast<float>(x) - from.x;
      const float share = std::clamp((right * along.x + down * along.y) * inverse, 0.0F, 1.0F);
      const float dx = right - along.x * share;
      const float dy = down - along.y * share;
      const float distance = std::sqrt(dx * dx + dy * dy);
      const float pressure = from.z + along.z * share;
      outside[x] = std::min(outside[x], distance - radius * (1 - thinning * (1 - pressure)));
      if (thinning > 0) continue;
      const float near = std::max(1 - distance / radius, 0.0F);
      weight[x] = std::max(weight[x], pressure * (ease(near) - rim) / (1 - rim));
    }
  }
}

class Spread {
 public:
  Spread(const StrokeLine& line, const PickBuffer& picks, const std::vector<scene::Part>& parts,
         int object, Footprint& footprint)
      : picks_(picks), parts_(parts), footprint_(footprint), open_(picks.pixels.size()) {
    for (size_t i = 0; i < open_.size(); ++i) {
      const PickBuffer::Pixel& pixel = picks.pixels[i];
      open_[i] = static_cast<uint8_t>(pixel.tone >= 0 && footprint.outside[i] < line.margin &&
                                      parts[pixel.part].object == object);
    }
  }

  // Flood-fills from this pixel up to depth discontinuities. False if the stroke cannot reach it.
  bool from(int start) {
    if (open_[start] != 0) take(start);
    const int width = picks_.region.width;
    while (!front_.empty()) {
      const int here = front_.back();
      front_.pop_back();
      const int x = here % width;
      if (here >= width) step(here, here - width);
      if (here + width < std::ssize(open_)) step(here, here + width);
      if (x > 0) step(here, here - 1);
      if (x + 1 < width) step(here, here + 1);
    }
    return footprint_.reached[start] != 0;
  }

  // Pixels beyond a depth discontinuity count if the mesh connects them to the centre line.
  void across_breaks(const std::vector<int>& centre) {
    std::set<std::pair<uint32_t, uint32_t>> touched;
    for (int i = 0; i < std::ssize(open_); ++i) {
      if (open_[i] == 0 || footprint_.outside[i] >= 0) continue;
      if (touched.empty()) {
        for (const int pixel : centre) touched.insert(piece_at(pixel));
      }
      if (touched.contains(piece_at(i))) from(i);
    }
  }

 private:
  void take(int pixel) {
    open_[pixel] = 0;
    footprint_.reached[pixel] = 1;
    front_.push_back(pixel);
  }

  void step(int here, int next) {
    if (open_[next] == 0) return;
    const PickBuffer::Pixel& a = picks_.pixels[here];
    const PickBuffer::Pixel& b = picks_.pixels[next];
    if ((a.triangle == b.triangle && a.part == b.part) ||
        std::abs(a.position.z - b.position.z) < steepest_slope * picks_.pixel_size(a.position)) {
      take(next);
    }
  }

  // The node, and the connected piece of its mesh.
  std::pair<uint32_t, uint32_t> piece_at(int index) {
    const PickBuffer::Pixel& pixel = picks_.pixels[index];
    const scene::Part& part = parts_[pixel.part];
    const geometry::Weld& weld = part.mesh->rest().weld();
    const auto& triangles = part.mesh->layout().triangles;
    const auto [entry, is_new] = pieces_.try_emplace(part.node, weld.count);
    for (size_t i = 0; is_new && i < triangles.size(); ++i) {
      const glm::uvec3 points = weld.points(triangles[i]);
      entry->second.join(points.x, points.y);
      entry->second.join(points.x, points.z);
    }
    return {part.node, entry->second.find(weld.points(triangles[pixel.triangle]).x)};
  }

  const PickBuffer& picks_;
  const std::vector<scene::Part>& parts_;
  Footprint& footprint_;
  std::vector<uint8_t> open_;
  std::vector<int> front_;
  std::map<uint32_t, DisjointSets> pieces_;
};

}  // namespace

void StrokeLine::simplify() {
  const std::vector<bool> kept = points_that_matter(points, radius);
  const float span = 2 * (radius + margin + 1);
  // Short pieces keep their bounding boxes close to what they cover.
  std::vector<glm::vec3> pieces{points[0]};
  double visits = 0;
  for (size_t i = 1; i < points.size(); ++i) {
    if (!kept[i]) continue;
    const glm::vec3 from = pieces.back();
    const glm::vec2 size = glm::abs(points[i] - from);
    const int count = 1 + static_cast<int>(std::min(size.x, size.y) / span);
    const glm::dvec2 box = size / static_cast<float>(count) + span;
    visits += count * box.x * box.y;
    if (visits > max_pixel_visits) {
      fail(Code::exhausted, "the stroke is too long for its width; paint it in several");
    }
    for (int k = 1; k <= count; ++k) pieces.push_back(glm::mix(from, points[i], 1.0 * k / count));
  }
  if (pieces.size() == 1) pieces.push_back(points[0]);
  points = std::move(pieces);
}

Region StrokeLine::region(int width) const {
  geometry::Box box;
  for (const glm::vec3& point : points) box.add(point);
  const double reach = radius + margin + 4;
  const glm::ivec2 low = glm::max(glm::ivec2(box.min - reach), 0);
  const glm::ivec2 high = glm::min(glm::ivec2(box.max + reach) + 1, {width, stroke_lines});
  return {low.x, low.y, high.x - low.x, high.y - low.y};
}

std::vector<int> StrokeLine::centre_pixels(const Region& region) const {
  std::vector<int> pixels;
  std::vector<bool> taken(static_cast<size_t>(region.width) * region.height);
  for (size_t i = 1; i < points.size(); ++i) {
    const int steps = 1 + static_cast<int>(glm::distance(points[i - 1], points[i]));
    for (int k = 0; k <= steps; ++k) {
      const glm::ivec2 at =
          glm::ivec2(glm::floor(glm::mix(points[i - 1], points[i], 1.0 * k / steps))) -
          glm::ivec2(region.x, region.y);
      if (at.x < 0 || at.y < 0 || at.x >= region.width || at.y >= region.height) continue;
      const int index = at.y * region.width + at.x;
      if (!taken[index]) pixels.push_back(index);
      taken[index] = true;
    }
  }
  return pixels;
}

Footprint footprint_of(const StrokeLine& line, const PickBuffer& picks,
                       const std::vector<scene::Part>& parts, int object) {
  const size_t size = picks.pixels.size();
  Footprint footprint{std::vector<float>(size, 1e6F), std::vector<float>(size),
                      std::vector<uint8_t>(size)};
  for (size_t i = 1; i < line.points.size(); ++i) {
    stamp(line, line.points[i - 1], line.points[i], picks.region, footprint);
  }
  Spread spread(line, picks, parts, object, footprint);
  std::vector<int> centre;
  for (const int pixel : line.centre_pixels(picks.region)) {
    if (spread.from(pixel)) centre.push_back(pixel);
  }
  if (!centre.empty()) spread.across_breaks(centre);
  return footprint;
}

}  // namespace chiaro::paint
