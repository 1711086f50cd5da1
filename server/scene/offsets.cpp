#include "server/scene/offsets.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>

#include "chiaro/v1/asset.pb.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro::scene {
namespace {

constexpr size_t max_grid_points = size_t{1} << 25;

void check_room(size_t points) {
  if (points <= max_grid_points) return;
  fail(Code::exhausted, "the paint needs more than the limit of {} points", max_grid_points);
}

void unpack_node(const v1::Offsets::Node& node, Offsets& result) {
  if (node.levels_size() != node.triangles_size() || node.runs_size() % 2 != 0) {
    reject("the paint's lists do not pair up");
  }
  size_t at = result.values.size();
  size_t end = at;
  for (int i = 0; i < node.triangles_size(); ++i) {
    const Face face{node.index(), node.triangles(i)};
    if (!result.patches.empty() && !(result.patches.back().face < face)) {
      reject("the paint's triangles are out of order");
    }
    if (node.levels(i) > max_grid_level) reject("a paint level is at most {}", max_grid_level);
    result.patches.push_back({face, static_cast<int>(node.levels(i)), end});
    end += grid_size(result.patches.back().level);
    check_room(end);
  }
  result.values.resize(end);
  std::span<const float> values(node.values().data(), node.values_size());
  if (!std::ranges::all_of(values, [](float one) { return std::abs(one) <= limits::magnitude; })) {
    reject("the paint holds NaN or a huge number");
  }
  for (int i = 0; i < node.runs_size(); i += 2) {
    at += node.runs(i);
    const size_t count = node.runs(i + 1);
    if (at + count > end || count > values.size()) reject("the paint's runs are too long");
    std::ranges::copy(values.first(count), result.values.data() + at);
    values = values.subspan(count);
    at += count;
  }
  if (at != end || !values.empty()) reject("the paint's runs are too short");
}

void pack_runs(std::span<const float> values, v1::Offsets::Node& node) {
  for (auto at = values.begin(); at != values.end();) {
    const auto first = std::find_if(at, values.end(), [](float value) { return value != 0; });
    const auto last = std::find(first, values.end(), 0.0F);
    node.add_runs(first - at);
    node.add_runs(last - first);
    node.mutable_values()->Add(first, last);
    at = last;
  }
}

}  // namespace

// As `read_grid` in shaders/lib/painted.glsl.
float read_grid(std::span<const float> grid, int level, glm::vec2 place) {
  const int parts = 1 << level;
  // Unlike a clamp, this also catches the NaN that a sliver of a triangle may give.
  for (int i = 0; i < 2; ++i) place[i] = place[i] > 0 ? std::min(place[i], 1.0F) : 0;
  place *= static_cast<float>(parts) / std::max(place.x + place.y, 1.0F);
  const int j = std::min(static_cast<int>(place.y), parts - 1);
  const int i = std::min(static_cast<int>(place.x), parts - 1 - j);
  const glm::vec2 share = place - glm::vec2(i, j);
  const int here = j * (parts + 1) - j * (j - 1) / 2 + i;
  const int above = here + parts + 1 - j;
  const float rest = 1 - share.x - share.y;
  if (rest >= 0 || i + j == parts - 1) {
    return grid[here] * rest + grid[here + 1] * share.x + grid[above] * share.y;
  }
  return grid[here + 1] * (1 - share.y) + grid[above] * (1 - share.x) - grid[above + 1] * rest;
}

std::span<const Offsets::Patch> Offsets::from(Face face) const {
  return {std::ranges::partition_point(patches, [&](const Patch& one) { return one.face < face; }),
          patches.end()};
}

const Offsets::Patch* Offsets::find(Face face) const {
  const auto rest = from(face);
  return !rest.empty() && rest[0].face == face ? rest.data() : nullptr;
}

void Offsets::append(Face face, int level, std::span<const float> grid) {
  if (std::ranges::all_of(grid, [](float value) { return value == 0; })) return;
  check_room(values.size() + grid.size());
  patches.push_back({face, level, values.size()});
  values.insert(values.end(), grid.begin(), grid.end());
}

std::shared_ptr<const Offsets> weighted_sum(std::vector<WeightedOffsets> terms) {
  std::erase_if(terms, [](const WeightedOffsets& term) { return term.weight == 0; });
  if (terms.size() == 1 && terms[0].weight == 1) return terms[0].offsets;
  std::vector<std::pair<const Offsets::Patch*, const WeightedOffsets*>> all;
  for (const WeightedOffsets& term : terms) {
    for (const Offsets::Patch& patch : term.offsets->patches) all.emplace_back(&patch, &term);
  }
  std::ranges::stable_sort(all, [](auto& a, auto& b) { return a.first->face < b.first->face; });

  auto sum = std::make_shared<Offsets>();
  std::vector<float> grid;
  for (size_t first = 0, last = 0; first < all.size(); first = last) {
    const Face face = all[first].first->face;
    // A finer grid holds a coarser one exactly.
    int level = 0;
    for (; last < all.size() && all[last].first->face == face; ++last) {
      level = std::max(level, all[last].first->level);
    }
    grid.assign(grid_size(level), 0);
    for (size_t i = first; i < last; ++i) {
      const int own_level = all[i].first->level;
      const auto own = all[i].second->offsets->grid(*all[i].first);
      const auto weight = static_cast<float>(all[i].second->weight);
      for_each_grid_point(level, [&](size_t index, glm::vec2 place) {
        grid[index] +=
            weight * (own_level == level ? own[index] : read_grid(own, own_level, place));
      });
    }
    sum->append(face, level, grid);
  }
  return sum;
}

Offsets unpack_offsets(const v1::Offsets& packed) {
  Offsets result{.model = packed.model()};
  for (const v1::Offsets::Node& node : packed.nodes()) unpack_node(node, result);
  return result;
}

std::string pack_offsets(const Offsets& offsets) {
  v1::Asset asset;
  asset.mutable_offsets()->set_model(offsets.model);
  for (auto patch = offsets.patches.begin(); patch != offsets.patches.end();) {
    v1::Offsets::Node& node = *asset.mutable_offsets()->add_nodes();
    node.set_index(patch->face.node);
    const size_t first = patch->first;
    size_t count = 0;
    for (; patch != offsets.patches.end() && patch->face.node == node.index(); ++patch) {
      node.add_triangles(patch->face.triangle);
      node.add_levels(patch->level);
      count += grid_size(patch->level);
    }
    pack_runs(std::span(offsets.values).subspan(first, count), node);
  }
  return asset.SerializeAsString();
}

}  // namespace chiaro::scene
