// Moves paint to a model with other triangles.
#include <numeric>
#include <unordered_map>

#include "server/paint/keys.h"
#include "server/paint/triangle.h"
#include "server/scene/pose.h"

namespace chiaro::paint {
namespace {

// Bounds the time that it takes, by making the grids coarser.
constexpr size_t max_carried_points = size_t{1} << 22;

struct Placed {
  scene::Face face;
  Triangle triangle;
};

std::vector<Placed> at_rest(const scene::Model& model) {
  v1::Object unposed;
  unposed.set_animation("none");
  const scene::Pose rest = scene::pose_nodes(model, unposed, 0);
  std::vector<Placed> all;
  for (int node = 0; node < model.data.nodes_size(); ++node) {
    if (!model.data.nodes(node).has_mesh()) continue;
    const geometry::Mesh& mesh = *model.meshes[model.data.nodes(node).mesh()];
    const glm::dmat4 matrix = scene::rigid_matrix(model, rest, node);
    scene::Face face{static_cast<uint32_t>(node), 0};
    for (const glm::uvec3& corners : mesh.layout().triangles) {
      all.push_back({face, Triangle(mesh.positions(), corners, matrix)});
      ++face.triangle;
    }
  }
  return all;
}

glm::vec2 nearest_place(const Triangle& triangle, const glm::vec3& point) {
  glm::vec2 best = triangle.place_of(point);
  if (best.x > 0 && best.y > 0 && best.x + best.y < 1) return best;
  const std::array<glm::vec2, 4> corners{{{0, 0}, {1, 0}, {0, 1}, {0, 0}}};
  float least = HUGE_VALF;
  for (size_t i = 0; i < 3; ++i) {
    const glm::vec2 along = corners.at(i + 1) - corners.at(i);
    const glm::vec3 side = triangle.sides * along;
    const float share = glm::dot(point - triangle.point_at(corners.at(i)), side) /
                        std::max(glm::dot(side, side), 1e-36F);
    const glm::vec2 place = corners.at(i) + along * std::clamp(share, 0.0F, 1.0F);
    const float distance = glm::distance(triangle.point_at(place), point);
    if (distance < least) std::tie(least, best) = std::pair(distance, place);
  }
  return best;
}

// A balanced tree of boxes, in which the children of box i are 2i + 1 and 2i + 2.
class Surface {
 public:
  struct Nearest {
    const Placed* on = nullptr;
    glm::vec2 place{0};
    double distance = HUGE_VAL;
  };

  explicit Surface(std::vector<Placed> triangles) : triangles_(std::move(triangles)) {
    build(0, triangles_);
  }

  Nearest nearest(const glm::vec3& point) const {
    Nearest best;
    search(0, triangles_, point, best);
    return best;
  }

 private:
  static constexpr size_t leaf_size = 4;

  void build(size_t index, std::span<Placed> span) {
    geometry::Box box;
    for (const Placed& one : span) {
      for (const glm::vec2 corner : {glm::vec2(0, 0), glm::vec2(1, 0), glm::vec2(0, 1)}) {
        box.add(one.triangle.point_at(corner));
      }
    }
    boxes_.resize(std::max(boxes_.size(), index + 1));
    boxes_[index] = box;
    if (span.size() <= leaf_size) return;
    int axis = 0;
    while (axis < 2 && box.size()[axis] < box.longest_side()) ++axis;
    std::ranges::nth_element(span, span.begin() + std::ssize(span) / 2, {},
                             [&](const Placed& one) { return one.triangle.origin[axis]; });
    build(2 * index + 1, span.first(span.size() / 2));
    build(2 * index + 2, span.subspan(span.size() / 2));
  }

  double gap(size_t index, const glm::dvec3& point) const {
    return glm::distance(point, glm::clamp(point, boxes_[index].min, boxes_[index].max));
  }

  void search(size_t index, std::span<const Placed> span, const glm::vec3& point,
              Nearest& best) const {
    if (span.size() <= leaf_size) {
      for (const Placed& one : span) {
        const glm::vec2 place = nearest_place(one.triangle, point);
        const double distance = glm::distance(one.triangle.point_at(place), point);
        if (distance < best.distance) best = {&one, place, distance};
      }
      return;
    }
    const std::array halves{span.first(span.size() / 2), span.subspan(span.size() / 2)};
    const std::array gaps{gap(2 * index + 1, point), gap(2 * index + 2, point)};
    const size_t nearer = gaps[1] < gaps[0] ? 1 : 0;
    for (const size_t half : {nearer, 1 - nearer}) {
      if (gaps.at(half) < best.distance) search(2 * index + 1 + half, halves.at(half), point, best);
    }
  }

  std::vector<Placed> triangles_;
  std::vector<geometry::Box> boxes_;
};

}  // namespace

bool same_topology(const scene::Model& a, const scene::Model& b) {
  // Twin parts, such as eyes, are told apart by name alone. Renaming one moves nothing.
  std::unordered_map<std::string_view, int> places;
  for (int i = 0; i < a.data.nodes_size(); ++i) {
    if (a.data.nodes(i).has_mesh()) places[a.data.nodes(i).name()] = i;
  }
  for (int i = 0; i < b.data.nodes_size(); ++i) {
    const auto place = places.find(b.data.nodes(i).name());
    if (place != places.end() && place->second != i) return false;
  }
  return std::ranges::equal(a.data.nodes(), b.data.nodes(), [&](auto& one, auto& other) {
    if (!one.has_mesh() || !other.has_mesh()) return one.has_mesh() == other.has_mesh();
    const geometry::Mesh& mesh = *a.meshes[one.mesh()];
    const geometry::Mesh& other_mesh = *b.meshes[other.mesh()];
    return &mesh == &other_mesh || mesh.layout().triangles == other_mesh.layout().triangles;
  });
}

scene::Offsets carry_over(const scene::Offsets& offsets, const scene::Model& from,
                          const scene::Model& to) {
  std::vector<Placed> all = at_rest(from);
  std::vector<Placed> with_paint;
  std::ranges::copy_if(all, std::back_inserter(with_paint),
                       [&](const Placed& one) { return offsets.find(one.face) != nullptr; });
  const Surface whole(std::move(all));
  const Surface painted(std::move(with_paint));

  std::vector<std::pair<Placed, int>> targets;
  for (const Placed& target : at_rest(to)) {
    const glm::vec3 centre = target.triangle.point_at(glm::vec2(1.0F / 3));
    const float size = target.triangle.longest_side();
    const Surface::Nearest paint = painted.nearest(centre);
    if (paint.on == nullptr || paint.distance > whole.nearest(centre).distance + 2 * size) continue;
    const double finer = std::log2(size / std::max(paint.on->triangle.longest_side(), 1e-30F));
    const double level = std::ceil(offsets.find(paint.on->face)->level + finer);
    targets.emplace_back(target,
                         static_cast<int>(std::clamp<double>(level, 0, scene::max_grid_level)));
  }
  const auto points_with = [&](int coarser) {
    return std::accumulate(targets.begin(), targets.end(), size_t{0}, [&](size_t sum, auto& one) {
      return sum + scene::grid_size(std::max(one.second - coarser, 0));
    });
  };
  int coarser = 0;
  while (coarser < scene::max_grid_level && points_with(coarser) > max_carried_points) ++coarser;

  scene::Offsets result{.model = to.reference};
  std::vector<float> grid;
  for (const auto& target : targets) {
    const int level = std::max(target.second - coarser, 0);
    grid.resize(scene::grid_size(level));
    scene::for_each_grid_point(level, [&](size_t index, glm::vec2 place) {
      const Surface::Nearest source = whole.nearest(target.first.triangle.point_at(place));
      grid[index] = source.on ? offsets.at(offsets.find(source.on->face), source.place) : 0;
    });
    result.append(target.first.face, level, grid);
  }
  return result;
}

}  // namespace chiaro::paint
