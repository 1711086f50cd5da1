#include "server/frame/view.h"

#include <numeric>

#include "server/frame/key.h"

namespace chiaro::frame {
namespace {

// Bounds the memory of a pass and the time of a step, during which other clients wait.
constexpr int tile_side = 2048;
// Keeps a tile well inside every driver's 16384 pixels, and the 16 bits of an edge seed.
constexpr int max_guard_band = 3072;

// Takes camera x and y, at depth 1 or at any depth, from `low` to -1 and from `high` to 1. Depth is
// reversed, which suits floats.
glm::mat4 projection(const Lens& lens, const glm::dvec2& low, const glm::dvec2& high) {
  const glm::dvec2 scale = 2.0 / (high - low);
  const glm::dvec2 offset = -(high + low) / (high - low);
  glm::dmat4 matrix(0);
  matrix[0][0] = scale.x;
  matrix[1][1] = scale.y;
  if (lens.perspective) {
    const double bias = lens.near / (lens.far - lens.near);
    matrix[2] = {-offset, bias, -1};
    matrix[3][2] = lens.near * (1 + bias);
  } else {
    matrix[2][2] = 1 / (lens.far - lens.near);
    matrix[3] = {offset, lens.far / (lens.far - lens.near), 1};
  }
  return matrix;
}

// The step between rows that keeps the lattice's nearest two points farthest apart.
int lattice_step(int count) {
  int best = 1;
  int best_spacing = 0;
  for (int step = 1; step <= count / 2; ++step) {
    if (std::gcd(step, count) != 1) continue;
    int spacing = INT32_MAX;
    for (int x = 1; x <= count / 2; ++x) {
      const int y = std::min(x * step % count, count - x * step % count);
      spacing = std::min(spacing, x * x + y * y);
    }
    if (spacing > best_spacing) std::tie(best, best_spacing) = std::pair(step, spacing);
  }
  return best;
}

}  // namespace

uint64_t View::key() const {
  Key key;
  key.add(lens.perspective, lens.height, lens.shift, lens.near, lens.far, region,
          clip_plane.value_or(glm::vec4(0)));
  if (!parts) return key.value();
  for (const PartRow& row : *parts) key.add(row.ids, row.traits);
  return key.value();
}

std::vector<Tile> tiles_over(const Canvas& canvas, const Region& wanted, int guard_band) {
  const int columns = (canvas.width + tile_side - 1) / tile_side;
  const int rows = (canvas.height + tile_side - 1) / tile_side;
  const int width = (canvas.width + columns - 1) / columns;
  const int height = (canvas.height + rows - 1) / rows;
  // Rounded up, so that a small change of a filter keeps the tiles and their cached passes.
  guard_band = std::min((guard_band + 15) / 16 * 16, max_guard_band);
  std::vector<Tile> tiles;
  for (int i = 0; i < rows * columns; ++i) {
    const Region cell{i % columns * width, i / columns * height, width, height};
    const Region core = intersection(cell, wanted);
    if (core.empty()) continue;
    tiles.push_back({core, intersection(grown(cell, guard_band), canvas.region())});
  }
  return tiles;
}

Sample sample_of(int index, int count) {
  // No lattice of four is as even as this rotated square.
  constexpr std::array rotated{1, 3, 0, 2};
  const int row = count == 4 ? rotated.at(index) : index * lattice_step(count) % count;
  return {(glm::dvec2(index, row) + 0.5) / static_cast<double>(count) - 0.5, index, count};
}

FrameBlock frame_block(const Canvas& canvas, const View& view, const Tile& tile,
                       const Sample& sample) {
  const Lens& lens = view.lens;
  if (view.is_from_light) {
    const glm::dvec2 half(lens.height / 2);
    return {.projection = projection(lens, -half, half)};
  }
  const glm::dvec2 size(canvas.width, canvas.height);
  const glm::dvec2 tile_size(tile.drawn.width, tile.drawn.height);
  const double pixel = lens.height / size.y;
  const glm::dvec2 step(pixel, -pixel);
  const glm::dvec2 origin = glm::dvec2(tile.drawn.x, tile.drawn.y) + sample.jitter;
  const glm::dvec2 corner = (origin - size / 2.0) * step + lens.shift * lens.height;
  const Region area = tile.local(view.region);
  return {.projection = projection(lens, corner, corner + step * tile_size),
          .camera_to_world = view.camera_to_world,
          .clip_plane = view.clip_plane.value_or(glm::vec4(0)),
          .ray = glm::dvec4(step, corner),
          .background = canvas.background,
          .background_srgb = canvas.background_srgb,
          .area = {area.x, area.y, area.x + area.width, area.y + area.height},
          .origin = origin,
          .frame_size = size,
          .tile_size = tile_size,
          .perspective = lens.perspective ? 1.0F : 0.0F,
          .pixel_size = static_cast<float>(pixel),
          .px = static_cast<float>(canvas.px()),
          .phase = static_cast<float>(1.0 * sample.index / sample.count),
          .sample_spacing = 1 / std::sqrt(static_cast<float>(sample.count))};
}

}  // namespace chiaro::frame
