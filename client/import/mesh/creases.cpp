// An angle alone cannot find creases: a scan has many edges that bend more than a machined part's
// chamfer. What marks a crease is that it bends far more than the surface on either side. A shell
// whose bent edges do so on the whole is machined, and keeps them. Any other is organic, and keeps
// only a clean sharp loop, such as the rim of a bust's cut base.
#include "client/import/mesh/creases.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <unordered_map>

#include "client/import/mesh/geometry.h"

namespace chiaro::importer {
namespace {

// Angles are degrees between the normals of an edge's two triangles.
constexpr float bent_angle = 32;
constexpr float sharp_angle = 55;
// Past this, an edge is the border of a double-sided sheet, whose two normals would cancel.
constexpr float fold_angle = 175;
// A crease that fades out is followed until its angle drops below this.
constexpr float faint_angle = 8;
// Ratios of an edge's angle to that of the edges beside it (its flanks).
constexpr double faint_contrast = 4;
constexpr double clear_contrast = 8;
constexpr double certain_contrast = 16;

// Sums over the edges of a shell, or of a connected network of bent edges.
struct EdgeStats {
  double bent_edges = 0;
  double half_bent_edges = 0;
  double points = 0;
  double bend = 0;
  double flank_bend = 0;

  bool stands_out(double contrast) const { return bend > contrast * flank_bend; }
  bool is_sharp() const { return bend > sharp_angle * bent_edges; }
  // A smooth surface has fewer strongly bent edges than half-bent ones.
  bool is_machined() const {
    if (bent_edges >= half_bent_edges) return stands_out(clear_contrast);
    return is_sharp() && stands_out(certain_contrast);
  }
  bool is_sharp_loop() const {
    constexpr double shortest = 8;
    return bent_edges >= std::max(points, shortest) && is_sharp() && stands_out(clear_contrast);
  }
};

// Lists the corners at each point.
class Fans {
 public:
  explicit Fans(const WeldedSurface& surface)
      : starts_(surface.positions.size() / 3 + 2), corners_(surface.points.size()) {
    for (const uint32_t point : surface.points) ++starts_[point + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (uint32_t corner = 0; corner < corners_.size(); ++corner) {
      corners_[starts_[surface.points[corner] + 1]++] = corner;
    }
  }

  std::span<const uint32_t> at(uint32_t point) const {
    return std::span(corners_).subspan(starts_[point], starts_[point + 1] - starts_[point]);
  }

 private:
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> corners_;
};

class CreaseFinder {
 public:
  explicit CreaseFinder(const WeldedSurface& surface)
      : surface_(surface),
        fans_(surface),
        twins_(surface.points.size(), no_corner),
        angles_(surface.points.size()),
        creased_(surface.points.size()) {}

  std::vector<uint32_t> run() && {
    pair_edges();
    follow_fading(mark_networks());
    for (uint32_t edge = 0; edge < twins_.size(); ++edge) {
      if (creased_[edge] || angles_[edge] > fold_angle) twins_[edge] = no_corner;
    }
    return std::move(twins_);
  }

 private:
  uint32_t start(uint32_t edge) const { return surface_.points[edge]; }
  uint32_t end(uint32_t edge) const { return surface_.points[next_corner(edge)]; }
  bool has_area(uint32_t edge) const { return surface_.normals[edge / 3] != glm::vec3(0); }
  glm::vec3 direction(uint32_t edge) const {
    return glm::normalize(glm::dvec3(vec3_at(surface_.positions, end(edge))) -
                          glm::dvec3(vec3_at(surface_.positions, start(edge))));
  }

  // Where more than two triangles meet, an edge pairs with the one that continues it best.
  void pair_edges() {
    for (uint32_t edge = 0; edge < twins_.size(); ++edge) {
      if (twins_[edge] != no_corner || !has_area(edge)) continue;
      const auto at_start = fans_.at(start(edge));
      const auto at_end = fans_.at(end(edge));
      // Searching the smaller fan keeps a cone's tip from costing its size squared.
      const bool from_end = at_end.size() <= at_start.size();
      uint32_t best = no_corner;
      float best_cosine = -2;
      for (const uint32_t corner : from_end ? at_end : at_start) {
        const uint32_t other = from_end ? corner : previous_corner(corner);
        if (end(other) != start(edge) || start(other) != end(edge)) continue;
        const float cosine = glm::dot(surface_.normals[edge / 3], surface_.normals[other / 3]);
        if (twins_[other] != no_corner || !has_area(other) || cosine <= best_cosine) continue;
        best = other;
        best_cosine = cosine;
      }
      if (best == no_corner) continue;
      twins_[edge] = best;
      twins_[best] = edge;
      angles_[edge] = angles_[best] = glm::degrees(std::acos(std::clamp(best_cosine, -1.0F, 1.0F)));
    }
  }

  // The mean bend at the other edges of the two triangles, of those that bend less than `limit`.
  float flank_bend(uint32_t edge, float limit) const {
    float sum = 0;
    float count = 0;
    for (const uint32_t side : {edge, twins_[edge]}) {
      for (const uint32_t flank : {next_corner(side), previous_corner(side)}) {
        if (angles_[flank] >= limit || creased_[flank]) continue;
        sum += angles_[flank];
        ++count;
      }
    }
    return count > 0 ? sum / count : 0;
  }

  void mark(uint32_t edge, std::vector<uint32_t>& marked) {
    for (const uint32_t side : {edge, twins_[edge]}) {
      creased_[side] = true;
      marked.push_back(side);
    }
  }

  std::vector<uint32_t> mark_networks() {
    const size_t points = surface_.positions.size() / 3;
    DisjointSets shell_of(points);
    DisjointSets network_of(points);
    std::vector<uint32_t> bent;
    for (uint32_t edge = 0; edge < twins_.size(); ++edge) {
      if (twins_[edge] < edge) continue;
      shell_of.join(start(edge), end(edge));
      if (angles_[edge] < bent_angle) continue;
      bent.push_back(edge);
      network_of.join(start(edge), end(edge));
    }
    std::unordered_map<uint32_t, EdgeStats> shells;
    std::unordered_map<uint32_t, EdgeStats> networks;
    for (uint32_t edge = 0; edge < twins_.size(); ++edge) {
      if (twins_[edge] < edge || angles_[edge] < bent_angle / 2) continue;
      if (angles_[edge] < bent_angle) ++shells[shell_of.find(start(edge))].half_bent_edges;
    }
    std::vector<bool> counted(points);
    for (const uint32_t edge : bent) {
      EdgeStats& network = networks[network_of.find(start(edge))];
      for (EdgeStats* stats : {&shells[shell_of.find(start(edge))], &network}) {
        ++stats->bent_edges;
        stats->bend += angles_[edge];
        stats->flank_bend += flank_bend(edge, bent_angle);
      }
      for (const uint32_t point : {start(edge), end(edge)}) {
        if (!counted[point]) ++network.points;
        counted[point] = true;
      }
    }
    std::vector<uint32_t> marked;
    for (const uint32_t edge : bent) {
      const EdgeStats& network = networks[network_of.find(start(edge))];
      const bool is_machined = shells[shell_of.find(start(edge))].is_machined();
      if (is_machined ? network.stands_out(faint_contrast) : network.is_sharp_loop()) {
        mark(edge, marked);
      }
    }
    return marked;
  }

  // Carries each crease straight on while it still stands out, so that it does not end in a dent.
  void follow_fading(std::vector<uint32_t> pending) {
    constexpr float straight = 0.9F;
    while (!pending.empty()) {
      const uint32_t edge = pending.back();
      pending.pop_back();
      const auto fan = fans_.at(end(edge));
      constexpr size_t largest_fan = 64;
      if (fan.size() > largest_fan) continue;
      for (const uint32_t onward : fan) {
        if (creased_[onward] || angles_[onward] < faint_angle) continue;
        if (glm::dot(direction(edge), direction(onward)) < straight) continue;
        if (angles_[onward] > faint_contrast * flank_bend(onward, fold_angle))
          mark(onward, pending);
      }
    }
  }

  const WeldedSurface& surface_;
  Fans fans_;
  std::vector<uint32_t> twins_;
  std::vector<float> angles_;
  std::vector<bool> creased_;
};

}  // namespace

std::vector<uint32_t> smooth_neighbours(const WeldedSurface& surface) {
  return CreaseFinder(surface).run();
}

}  // namespace chiaro::importer
