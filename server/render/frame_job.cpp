#include "server/render/frame_job.h"

#include <bit>
#include <glm/packing.hpp>

#include "server/paint/pick_buffer.h"

namespace chiaro {
namespace {

// Bounds the memory of a pass and the time of a step, during which other clients wait.
constexpr int tile_side = 2048;
// Tiles with their margins stay well inside every driver's 16384, and edge seeds' 16 bits.
constexpr int max_margin = 3072;
// Beyond this size a frame's passes would crowd everything else out of the cache.
constexpr int64_t max_kept_pixels = int64_t{4096} * 2304;
// What compositors expect where there is no surface.
constexpr float no_depth = 1e10F;

// As `unpack_direction` in shaders/lib/math.glsl.
glm::vec3 unpack_direction(uint32_t bits) {
  const glm::vec2 pair =
      glm::vec2(static_cast<int16_t>(bits & 0xFFFF), static_cast<int16_t>(bits >> 16)) / 32767.0F;
  const float z = 1 - std::abs(pair.x) - std::abs(pair.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(
      glm::vec3(pair.x - std::copysign(fold, pair.x), pair.y - std::copysign(fold, pair.y), z));
}

// Calls `visit` with each pixel's place among the tile's, and in the whole frame.
template <typename Visit>
void for_each_pixel(const Region& tile, int frame_width, Visit visit) {
  size_t index = 0;
  for (int y = tile.y; y < tile.y + tile.height; ++y) {
    for (int x = tile.x; x < tile.x + tile.width; ++x) {
      visit(index++, static_cast<size_t>(y) * frame_width + x);
    }
  }
}

}  // namespace

FrameJob::FrameJob(Device& device, std::shared_ptr<const FramePlan> plan, const JobOptions& options)
    : device_(device), plan_(std::move(plan)), options_(options) {
  picture.width = plan_->width;
  picture.height = plan_->height;
  if (plan_->sight) return;
  if (options_.format == codec::PixelFormat::linear_float) {
    add_channels();
    return;
  }
  picture.region = plan_->outputs[0].view.region;
  picture.pixels.resize(size_t{4} * picture.region.width * picture.region.height);
  for (int i = 0; i < 4; ++i) picture.fill.at(i) = std::lround(plan_->background_srgb[i] * 255);
  add_pieces(plan_->outputs.data(), picture.region);
}

void FrameJob::add_channels() {
  picture.attributes = plan_->attributes;
  const auto add = [&](const std::string& name, float fill, bool full_float) {
    picture.channels.push_back(
        {name, std::vector<float>(static_cast<size_t>(picture.width) * picture.height, fill),
         full_float});
  };
  for (const OutputPlan& output : plan_->outputs) {
    add_pieces(&output, output.view.region);
    const bool is_color = picture.channels.empty();
    for (int i = 0; i < std::ssize(output.channels); ++i) {
      add(output.channels[i], is_color ? plan_->background[i] : 0, false);
    }
  }
  if (plan_->data.any()) add_pieces(nullptr, plan_->outputs[0].view.region);
  if (plan_->data.depth) add("depth.Z", no_depth, true);
  if (plan_->data.normal) {
    for (const char* name : {"normal.X", "normal.Y", "normal.Z"}) add(name, 0, false);
  }
  if (plan_->data.object) add("object_id.X", 0, true);
  if (plan_->data.material) add("material_id.X", 0, true);
}

void FrameJob::add_pieces(const OutputPlan* output, const Region& region) {
  const Region frame{0, 0, plan_->width, plan_->height};
  const int columns = (frame.width + tile_side - 1) / tile_side;
  const int rows = (frame.height + tile_side - 1) / tile_side;
  const int width = (frame.width + columns - 1) / columns;
  const int height = (frame.height + rows - 1) / rows;
  // In steps, so that a small change of a filter keeps the tiles' geometry.
  const int margin = std::min((plan_->margin + 15) / 16 * 16, max_margin);
  for (int i = 0; i < rows * columns; ++i) {
    const Region cell{i % columns * width, i / columns * height, width, height};
    const Region tile = intersection(cell, region);
    if (tile.empty()) continue;
    pieces_.push_back(
        {output, picture.channels.size(), tile, intersection(grown(cell, margin), frame)});
  }
}

bool FrameJob::step() {
  if (plan_->sight) read_sight(*plan_->sight);
  if (next_piece_ < pieces_.size() && draw_sample(pieces_[next_piece_])) {
    ++next_piece_;
    next_sample_ = 0;
    sums_.reset();
  }
  return next_piece_ == pieces_.size();
}

double FrameJob::progress() const {
  if (pieces_.empty()) return 1;
  const double of_piece = std::min(static_cast<double>(next_sample_) / options_.samples, 1.0);
  return (static_cast<double>(next_piece_) + of_piece) / static_cast<double>(pieces_.size());
}

// True once the piece is complete.
bool FrameJob::draw_sample(const Piece& piece) {
  if (piece.output == nullptr) {
    gather_data(piece);
    return true;
  }
  const int samples = options_.samples;
  const Window window{piece.window, sample_offset(next_sample_, samples),
                      1.0 * next_sample_ / samples, samples};
  const bool keeps = samples == 1 && piece.output == plan_->outputs.data() &&
                     int64_t{plan_->width} * plan_->height <= max_kept_pixels;
  Pipeline pipeline(device_, *plan_, window, cache_prefix(options_.cache_name), keeps);
  const bool in_bytes = options_.format == codec::PixelFormat::srgb8;
  if (in_bytes && samples == 1 && Pipeline::is_single_layer(piece.output->view)) {
    const gl::Target bytes = device_.take(GL_RGBA8, window);
    pipeline.draw_final(*piece.output, bytes);
    gather_bytes(piece, bytes);
    return true;
  }

  if (samples == 1) {
    sums_ = pipeline.colors(*piece.output);
  } else if (next_sample_ == 0) {
    sums_ = device_.take(GL_RGBA32F, window);
    device_.draw_into(sums_);
    device_.clear_color(window.local(piece.output->view.region), glm::vec4(0));
  }
  if (samples > 1) pipeline.add_to(*piece.output, sums_);
  if (++next_sample_ < samples) {
    glFinish();
    return false;
  }
  if (!in_bytes) {
    gather_floats(piece);
    return true;
  }
  const gl::Target bytes = device_.take(GL_RGBA8, window);
  device_.stopwatch.switch_to("resolve");
  Device::bind_as_image(1, sums_);
  device_.draw_into(bytes);
  device_.use_screen_pass(gl::stage_file("passes/resolve.frag"));
  device_.set_values({glm::vec4(static_cast<float>(samples))});
  device_.cover(window.local(piece.tile));
  gather_bytes(piece, bytes);
  return true;
}

void FrameJob::gather_bytes(const Piece& piece, const gl::Target& source) {
  const Region& region = picture.region;
  const size_t first =
      static_cast<size_t>(piece.tile.y - region.y) * region.width + (piece.tile.x - region.x);
  device_.read(source, Window{piece.window}.local(piece.tile), GL_RGBA, GL_UNSIGNED_BYTE,
               region.width, &picture.pixels[4 * first]);
}

void FrameJob::gather_floats(const Piece& piece) {
  std::vector<glm::vec4> sums(static_cast<size_t>(piece.tile.width) * piece.tile.height);
  device_.read(sums_, Window{piece.window}.local(piece.tile), GL_RGBA, GL_FLOAT, 0, sums.data());
  const glm::vec4 background = piece.first_channel == 0 ? plan_->background : glm::vec4(0);
  for_each_pixel(piece.tile, picture.width, [&](size_t index, size_t place) {
    glm::vec4 color = sums[index] / static_cast<float>(options_.samples);
    color += background * (1 - color.a);
    for (int i = 0; i < std::ssize(piece.output->channels); ++i) {
      picture.channels[piece.first_channel + i].values[place] = color[i];
    }
  });
}

void FrameJob::read_sight(paint::PickBuffer& sight) {
  const OutputPlan& output = plan_->outputs[0];
  const Region& region = sight.region;
  // In steps, so that strokes near each other share one geometry pass.
  constexpr int step = 256;
  const Region frame{0, 0, plan_->width, plan_->height};
  const Region wanted = intersection(grown(region, plan_->margin), frame);
  const glm::ivec2 low = glm::ivec2(wanted.x, wanted.y) / step * step;
  const glm::ivec2 high =
      (glm::ivec2(wanted.x + wanted.width, wanted.y + wanted.height) + step - 1) / step * step;
  const Window window{intersection({low.x, low.y, high.x - low.x, high.y - low.y}, frame),
                      sight.jitter};
  Pipeline pipeline(device_, *plan_, window, cache_prefix(options_.cache_name),
                    sight.jitter == glm::dvec2(0));
  const gl::Target target = device_.take(GL_RGBA32F, window);
  device_.draw_into(target);
  device_.clear_color(window.local(region), glm::vec4(0));
  pipeline.add_to(output, target);
  std::vector<glm::vec4> terms(static_cast<size_t>(region.width) * region.height);
  std::vector<glm::uvec4> surfaces(terms.size());
  device_.read(target, window.local(region), GL_RGBA, GL_FLOAT, 0, terms.data());
  device_.read(pipeline.surfaces(output.view), window.local(region), GL_RGBA_INTEGER,
               GL_UNSIGNED_INT, 0, surfaces.data());

  sight.ray = frame_block(*plan_, output.view, {{0, 0, 1, 1}, sight.jitter}).ray;
  sight.perspective = output.view.lens.perspective;
  sight.first_normal = unpack_direction(surfaces[0].x);
  sight.pixels.resize(terms.size());
  for (int i = 0; i < std::ssize(terms); ++i) {
    if (terms[i].a == 0 || surfaces[i].z == 0) continue;
    const Draw& draw = output.view.draws.at((surfaces[i].z & ((1U << part_bits) - 1)) - 1);
    const auto depth = std::bit_cast<float>(surfaces[i].y);
    const glm::ivec2 pixel(region.x + i % region.width, region.y + i / region.width);
    const glm::vec2 ray =
        (glm::vec2(pixel) + 0.5F) * glm::vec2(sight.ray) + glm::vec2(sight.ray.z, sight.ray.w);
    // As `sighting` in shaders/lib/painted.glsl packs it.
    const auto rest = static_cast<uint32_t>(terms[i].b);
    sight.pixels[i] = {.position = {ray * (sight.perspective ? depth : 1), -depth},
                       .part = static_cast<int>(draw.part),
                       .triangle = draw.mesh->layout().submeshes[draw.submesh].first_triangle +
                                   (static_cast<uint32_t>(terms[i].g) | (rest & 3) << 24),
                       .tone = static_cast<int>(rest >> 2 & 63) - 1,
                       .excess = std::isfinite(terms[i].r) ? terms[i].r : 0,
                       .room = glm::unpackHalf2x16(rest >> 8).x};
  }
}

void FrameJob::gather_data(const Piece& piece) {
  const ViewPlan& view = plan_->outputs[0].view;
  const Window window{piece.window};
  Pipeline pipeline(device_, *plan_, window, cache_prefix(options_.cache_name), false);
  std::vector<glm::uvec4> surfaces(static_cast<size_t>(piece.tile.width) * piece.tile.height);
  device_.read(pipeline.surfaces(view), window.local(piece.tile), GL_RGBA_INTEGER, GL_UNSIGNED_INT,
               0, surfaces.data());
  const DataPasses& wanted = plan_->data;
  for_each_pixel(piece.tile, picture.width, [&](size_t index, size_t place) {
    const glm::uvec4& surface = surfaces[index];
    if (surface.z == 0) return;
    size_t channel = piece.first_channel;
    const auto put = [&](bool is_wanted, float value) {
      if (is_wanted) picture.channels[channel++].values[place] = value;
    };
    const glm::vec3 normal = glm::mat3(view.camera_to_world) * unpack_direction(surface.x);
    const PartRow& row = view.table.at((surface.z & ((1U << part_bits) - 1)) - 1);
    put(wanted.depth, std::bit_cast<float>(surface.y));
    for (int i = 0; i < 3; ++i) put(wanted.normal, normal[i]);
    put(wanted.object, row.ids.x);
    put(wanted.material, row.ids.y);
  });
}

}  // namespace chiaro
