// One 8-bit channel would give steps of most of a degree. So the layer becomes a ramp whose red and
// green go round and round a diamond, which gives the angle finely within one lap. Its blue is the
// lobe's own strength, cos(angle / 2), which tells the lap and scales the other two.
#include "client/viewer/tools/angle_map.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/glm.hpp>

#include "proto/schema/yaml.h"

namespace chiaro::viewer {
namespace {

constexpr int sides = 12;
constexpr float side_angle = 180.0F / sides;

Datum diamond_ramp() {
  constexpr std::array corners{"1 0.5", "0.5 1", "0 0.5", "0.5 0"};
  Datum ramp{.kind = Datum::Kind::list};
  for (int i = 0; i <= sides; ++i) {
    ramp.children.push_back(Datum::of_text(std::string("color(srgb ") + corners.at(i % 4) + " 1)"));
  }
  return ramp;
}

float decode(const uint8_t* pixel) {
  const float strength = pixel[2];
  if (strength < 6) return NAN;
  const float x = pixel[0] / strength - 0.5F;
  const float y = pixel[1] / strength - 0.5F;
  const float size = std::abs(x) + std::abs(y);
  // A colour off the diamond is another surface, or was mixed by a transparent material.
  if (std::abs(size - 0.5F) > 0.02F + 3 / strength) return NAN;
  const float fine = side_angle * (y >= 0 ? 1 - x / size : 3 + x / size);
  const float rough = 2 * glm::degrees(std::acos(strength / 255));
  return fine + 4 * side_angle * std::round((rough - fine) / (4 * side_angle));
}

}  // namespace

Edits AngleMap::overrides(const pb::Scene& scene, const pb::Style& style, const pb::Layer& layer,
                          double depth) {
  Edits edits;
  const auto set = [&](const std::string& path, const std::string& yaml) {
    edits.push_back(set_edit(path, parse_yaml(yaml)));
  };
  set("background", "'#000'");
  const std::string own = entry_path("styles", style.name());
  for (const pb::Style& other : scene.styles()) {
    if (&other != &style) set(entry_path("styles", other.name()) + ".layers", "[{color: '#000'}]");
  }
  set(own + ".blend_space", "srgb");
  for (const pb::Layer& other : style.layers()) {
    if (&other != &layer) edits.push_back(remove_edit(entry_path(own + ".layers", other.name())));
  }
  Datum ground = parse_yaml("{color: '#000'}");
  ground.add("name", Datum::of_text(unused_name(style.layers(), "ground")));
  edits.push_back(insert_edit(own + ".layers", ground, 0));

  const std::string path = entry_path(own + ".layers", layer.name());
  const auto layer_edits = std::ssize(edits);
  // These values are replaced, so their drivers go. All else still decides where the lobe lies.
  std::vector<std::string> replaced;
  const auto inside = [&](const std::string& value) {
    return path + "." + replaced.emplace_back(value);
  };
  for (const char* gone : {"image", "primitive.concave_ramp"})
    edits.push_back(remove_edit(inside(gone)));
  for (const char* none : {"base_color", "vertex_color", "tint"}) set(inside(none), "0");
  for (const char* widest : {"primitive.falloff", "primitive.cutoff"}) set(inside(widest), "180");
  set(inside("visible"), "true");
  set(inside("color"), "'#fff'");
  set(inside("opacity"), "1");
  set(inside("blend"), "normal");
  set(inside("primitive.geometric_term"), "false");
  edits.push_back(set_edit(inside("primitive.ramp"), diamond_ramp()));
  for (int i = 0; i < layer.drivers_size(); ++i) {
    const auto is_driven = [&](const std::string& value) {
      return is_at_or_under(layer.drivers(i).target(), value);
    };
    // Drivers go before their targets, and from the last, so that the others keep their indices.
    if (std::ranges::any_of(replaced, is_driven))
      edits.insert(edits.begin() + layer_edits, remove_edit(entry_path(path + ".drivers", i)));
  }
  pb::Driver shrink;
  shrink.set_target("primitive.extent");
  shrink.set_mode(pb::Driver::MODE_ADD);
  shrink.mutable_signal()->mutable_facing();
  for (int end = 0; end < 2; ++end) shrink.add_to()->add_numbers(-depth);
  edits.push_back(insert_edit(path + ".drivers", datum_of(shrink)));
  return edits;
}

AngleMap::AngleMap(int width, int height, const std::vector<uint8_t>& pixels, double depth)
    : width_(width), height_(height), angles_(pixels.size() / 4) {
  for (size_t i = 0; i < angles_.size(); ++i)
    angles_[i] = decode(&pixels[4 * i]) - static_cast<float>(depth);
}

std::optional<double> AngleMap::at(const glm::dvec2& point) const {
  const int x = static_cast<int>(std::floor(point.x * width_));
  const int y = static_cast<int>(std::floor(point.y * height_));
  if (x < 0 || y < 0 || x >= width_ || y >= height_ || std::isnan(angles_[y * width_ + x]))
    return {};
  return angles_[y * width_ + x];
}

// Marching squares between the pixels' centres.
std::vector<AngleMap::Segment> AngleMap::isoline(double angle) const {
  // A greater leap between neighbours is one surface passing in front of another.
  constexpr float leap = 30;
  static const std::array<glm::vec2, 4> corners{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
  const auto level = static_cast<float>(angle);
  const glm::vec2 size(width_, height_);
  std::vector<Segment> segments;
  for (int y = 0; y + 1 < height_; ++y) {
    for (int x = 0; x + 1 < width_; ++x) {
      const float* row = &angles_[y * width_ + x];
      if (std::isnan(row[0] + row[1] + row[width_] + row[width_ + 1])) continue;
      const std::array values{row[0], row[1], row[width_ + 1], row[width_]};
      const auto [low, high] = std::minmax({values[0], values[1], values[2], values[3]});
      if (low > level || high <= level || high - low > leap) continue;
      std::optional<glm::vec2> start;
      for (int from = 0; from < 4; ++from) {
        const int to = (from + 1) % 4;
        if ((values[from] > level) == (values[to] > level)) continue;
        const float along = (level - values[from]) / (values[to] - values[from]);
        const glm::vec2 point =
            (glm::vec2(x, y) + 0.5F + glm::mix(corners[from], corners[to], along)) / size;
        if (start) segments.push_back({*start, point});
        start = start ? std::nullopt : std::optional(point);
      }
    }
  }
  return segments;
}

}  // namespace chiaro::viewer
