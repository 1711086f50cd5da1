// Moves the border between two tones to the stroke's outline (Todo 2013, chapter 4).
//
// An RBF through a few hundred points gives the offset its shape. That alone would miss the outline
// wherever the lighting is less smooth than it is, so each pixel is then held between two bounds
// that put it on the right side of the step.
#include "server/paint/brushes.h"
#include "server/paint/rbf.h"

namespace chiaro::paint {
namespace {

constexpr size_t max_constraints = 160;
// The RBF is evaluated so many pixels apart.
constexpr int lattice = 8;
// How far `bake` can smear a pixel's value.
constexpr int smear = 2;

// The greatest of each value's neighbours within `smear`.
void dilate(std::vector<float>& values, size_t width) {
  std::vector<float> before;
  for (const size_t stride : {size_t{1}, width}) {
    before = values;
    for (size_t shift = stride; shift <= smear * stride; shift += stride) {
      // A row's ends see the next row's, which can only make the bounds safer.
      for (size_t i = shift; i < values.size(); ++i) {
        values[i] = std::max(values[i], before[i - shift]);
      }
      for (size_t i = shift; i < values.size(); ++i) {
        values[i - shift] = std::max(values[i - shift], before[i]);
      }
    }
  }
}

class BoundaryBrush {
 public:
  BoundaryBrush(const StrokeLine& line, const PickBuffer& picks, const Footprint& footprint,
                float direction)
      : picks_(picks),
        footprint_(footprint),
        direction_(direction),
        width_(picks.region.width),
        radius_(line.radius),
        fade_(line.margin - smear - 1) {}

  Touches touches() const {
    const int size = static_cast<int>(picks_.pixels.size());
    std::vector<float> widest(size, -HUGE_VALF);
    std::vector<float> narrowest(size, -HUGE_VALF);
    for (int i = 0; i < size; ++i) {
      if (footprint_.reached[i] == 0) continue;
      widest[i] = gap(i);
      narrowest[i] = -gap(i);
    }
    dilate(widest, width_);
    dilate(narrowest, width_);

    const Rbf rbf = fit();
    const std::vector<glm::vec2> nodes = on_lattice(rbf);
    Touches result(size);
    for (int y = 0, i = 0; y < picks_.region.height; ++y) {
      for (int x = 0; x < width_; ++x, ++i) {
        if (footprint_.reached[i] == 0) continue;
        const auto [low, high] = bounds(i, -narrowest[i], widest[i]);
        float offset = low;
        if (high > low) {
          const glm::vec2 blend = between(nodes, x, y);
          offset = blend.y > 0.01F ? blend.x / blend.y : rbf(picks_.pixels[i].position);
          offset = std::clamp(offset, low, high);
        }
        result[i] = {.add = offset * direction_, .tolerance = tolerance(i, offset)};
      }
    }
    return result;
  }

 private:
  // The offset that brings the pixel's lighting term to the step; negative if it is past it.
  float gap(int pixel) const { return -direction_ * picks_.pixels[pixel].excess; }

  // How far past the step the inside is taken, so that it holds when the light moves a little.
  float lift(int pixel) const {
    const float depth = -footprint_.outside[pixel] / radius_;
    return picks_.pixels[pixel].room / 4 * (0.005F + depth / (depth + 0.5F));
  }

  std::pair<float, float> bounds(int pixel, float least_gap, float most_gap) const {
    if (footprint_.outside[pixel] < 0) {
      const float low = std::max(most_gap + lift(pixel), 0.0F);
      const float short_of_next_step = least_gap + 0.8F * picks_.pixels[pixel].room;
      return {low, std::min(std::max(most_gap, 0.0F) + 4 * lift(pixel), short_of_next_step)};
    }
    const float far = std::min(footprint_.outside[pixel] / fade_, 1.0F);
    const float most = std::max(least_gap, 0.0F) * 0.998F;
    return {most * std::max(1 - 3 * far, 0.0F), most * (1 - far) * (1 + 0.6F * far)};
  }

  float tolerance(int pixel, float offset) const {
    if (footprint_.outside[pixel] >= fade_) return 0;
    const float most = 0.04F * picks_.pixels[pixel].room;
    // On the outline itself either tone will do.
    if (std::abs(footprint_.outside[pixel]) < 1) return 2 * most;
    return std::min(0.9F * std::abs(offset - gap(pixel)), most);
  }

  std::optional<float> constraint(int pixel) const {
    const float outside = footprint_.outside[pixel];
    if (std::abs(outside) < 0.7F && gap(pixel) > 0) return gap(pixel);
    if (std::abs(outside - fade_) < 0.7F) return 0;
    if (outside < 0) {
      const bool is_middle = outside < -0.8F * radius_ && gap(pixel) > 0 && pixel % 7 == 0;
      return is_middle ? std::optional(gap(pixel) + 2 * lift(pixel)) : std::nullopt;
    }
    for (const int before : {pixel - 1, pixel - width_}) {
      if (before >= 0 && footprint_.reached[before] != 0 && (gap(before) > 0) != (gap(pixel) > 0)) {
        return 0;
      }
    }
    return {};
  }

  Rbf fit() const {
    std::vector<std::pair<int, float>> wanted;
    for (int i = 0; i < std::ssize(picks_.pixels); ++i) {
      if (footprint_.reached[i] == 0) continue;
      if (const auto value = constraint(i)) wanted.emplace_back(i, *value);
    }
    // Thins the points to one for each grid cell, with larger cells until few enough remain.
    for (int cell = 4; cell == 4 || wanted.size() > max_constraints; cell += cell / 3) {
      const int columns = width_ / cell + 1;
      std::vector<bool> taken(static_cast<size_t>(columns) * (picks_.region.height / cell + 1));
      std::vector<std::pair<int, float>> kept;
      for (const auto& one : wanted) {
        auto mark = taken[one.first / width_ / cell * columns + one.first % width_ / cell];
        if (!mark) kept.push_back(one);
        mark = true;
      }
      wanted = std::move(kept);
    }
    std::vector<glm::dvec3> points;
    std::vector<double> values;
    for (const auto& [pixel, value] : wanted) {
      points.emplace_back(picks_.pixels[pixel].position);
      values.push_back(value);
    }
    return {points, values};
  }

  int lattice_width() const { return width_ / lattice + 2; }

  // The value and 1, or zeros where the stroke has not reached.
  std::vector<glm::vec2> on_lattice(const Rbf& rbf) const {
    const size_t rows = picks_.region.height / lattice + 2;
    std::vector<glm::vec2> nodes(rows * lattice_width(), glm::vec2(0));
    for (int y = 0; y < picks_.region.height; y += lattice) {
      for (int x = 0; x < width_; x += lattice) {
        const int pixel = y * width_ + x;
        if (footprint_.reached[pixel] == 0) continue;
        nodes[y / lattice * lattice_width() + x / lattice] = {rbf(picks_.pixels[pixel].position),
                                                              1};
      }
    }
    return nodes;
  }

  glm::vec2 between(const std::vector<glm::vec2>& nodes, int x, int y) const {
    const glm::vec2 share = glm::vec2(x % lattice, y % lattice) / static_cast<float>(lattice);
    const int top = y / lattice * lattice_width() + x / lattice;
    const int bottom = top + lattice_width();
    return glm::mix(glm::mix(nodes[top], nodes[top + 1], share.x),
                    glm::mix(nodes[bottom], nodes[bottom + 1], share.x), share.y);
  }

  const PickBuffer& picks_;
  const Footprint& footprint_;
  float direction_;
  int width_;
  float radius_;
  // From the outline to where the offset is 0.
  float fade_;
};

}  // namespace

Touches boundary_brush(const StrokeLine& line, const PickBuffer& picks, const Footprint& footprint,
                       float direction) {
  return BoundaryBrush(line, picks, footprint, direction).touches();
}

}  // namespace chiaro::paint
