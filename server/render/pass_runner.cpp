#include "server/render/pass_runner.h"

namespace chiaro::render {
namespace {

GLenum gl_format(frame::Format format) {
  switch (format) {
    case frame::Format::rgba8: return GL_RGBA8;
    case frame::Format::rgba16f: return GL_RGBA16F;
    case frame::Format::rgba32f: return GL_RGBA32F;
    case frame::Format::r32f: return GL_R32F;
    case frame::Format::r8ui: return GL_R8UI;
    case frame::Format::rg32ui: return GL_RG32UI;
    case frame::Format::rgba32ui: return GL_RGBA32UI;
    case frame::Format::depth: return GL_DEPTH_COMPONENT32F;
    case frame::Format::depth_stencil: return GL_DEPTH32F_STENCIL8;
    case frame::Format::stencil: return GL_DEPTH24_STENCIL8;
  }
  return GL_NONE;
}

const char* name_of(frame::Category category) {
  constexpr std::array names{"shadow", "geometry", "feature", "style", "resolve"};
  return names.at(static_cast<size_t>(category));
}

int texels_for(int pixels, int bits) { return (pixels + (1 << bits) - 1) >> bits; }

void scissor(const Region& region) { glScissor(region.x, region.y, region.width, region.height); }

void set_stencil(frame::ScreenDraw::Stencil use, int value) {
  using Stencil = frame::ScreenDraw::Stencil;
  if (use == Stencil::ignore) return glDisable(GL_STENCIL_TEST);
  glEnable(GL_STENCIL_TEST);
  const GLenum test = use == Stencil::equal ? GL_EQUAL : GL_NOTEQUAL;
  glStencilFunc(use == Stencil::write ? GL_ALWAYS : test, value, 0xFF);
  glStencilOp(GL_KEEP, GL_KEEP, use == Stencil::write ? GL_REPLACE : GL_KEEP);
}

bool stores_into_image(const frame::Step& step) {
  return std::ranges::any_of(step.inputs, [](const frame::Input& input) {
    const auto* use = std::get_if<frame::TargetUse>(&input.source);
    return use != nullptr && use->access == frame::TargetUse::Access::store;
  });
}

// An occlusion query that ends even if a draw throws.
class OpenQuery {
 public:
  explicit OpenQuery(GLuint query) { glBeginQuery(GL_ANY_SAMPLES_PASSED, query); }
  OpenQuery(const OpenQuery&) = delete;
  OpenQuery& operator=(const OpenQuery&) = delete;
  ~OpenQuery() { glEndQuery(GL_ANY_SAMPLES_PASSED); }
};

}  // namespace

PassRunner::PassRunner(Device& device, const frame::PassList& list, const frame::Tile& tile,
                       const std::string& cache_owner, codec::Picture& picture)
    : device_(device),
      list_(list),
      tile_(tile),
      cache_owner_(cache_owner),
      picture_(picture),
      targets_(list.targets.size()) {}

bool PassRunner::run(const frame::Pass& pass, const frame::Sample& sample, WorkMeter& meter) {
  if (cursor_ || !is_spared(pass)) {
    if (!cursor_) cursor_ = Cursor();
    if (!run_steps(pass, sample, meter)) return false;
    cursor_.reset();
    complete(pass);
  }
  for (const frame::TargetId id : pass.releases) targets_[id].reset();
  return true;
}

bool PassRunner::is_spared(const frame::Pass& pass) {
  for (const frame::Step& step : pass.steps) {
    if (step.query) passed_queries_.erase(*step.query);
  }
  if (pass.condition && !passed_queries_.contains(*pass.condition)) return true;
  if (tile_.local(pass.region).empty()) return true;
  const auto* results =
      pass.is_cached ? device_.cache.find(cache_owner_, list_, pass, tile_) : nullptr;
  if (results == nullptr) return false;
  for (size_t i = 0; i < pass.writes.size(); ++i) targets_[pass.writes[i]] = results->at(i);
  return true;
}

void PassRunner::complete(const frame::Pass& pass) {
  if (pass.category <= frame::Category::geometry) ++device_.geometry_passes;
  if (pass.category == frame::Category::feature) ++device_.feature_passes;
  if (!pass.is_cached) return;
  PassCache::Results results;
  for (const frame::TargetId id : pass.writes) results.push_back(targets_[id]);
  device_.cache.keep(cache_owner_, list_, pass, tile_, std::move(results));
}

bool PassRunner::run_steps(const frame::Pass& pass, const frame::Sample& sample, WorkMeter& meter) {
  const frame::View& view = list_.views[pass.view];
  device_.stopwatch.switch_to(name_of(pass.category));
  device_.set_frame(frame_block(list_.canvas, view, tile_,
                                {sample.jitter + list_.jitter, sample.index, sample.count}));
  device_.set_part_table(view.parts);
  for (; cursor_->step < pass.steps.size(); cursor_ = Cursor{cursor_->step + 1}) {
    if (meter.is_spent() || !run_step(pass, pass.steps[cursor_->step], meter)) return false;
  }
  return true;
}

bool PassRunner::run_step(const frame::Pass& pass, const frame::Step& step, WorkMeter& meter) {
  std::vector<gl::Target> colors;
  for (const frame::TargetId id : step.colors) colors.push_back(target(id));
  device_.draw_into(colors, step.depth != frame::no_target ? target(step.depth) : nullptr,
                    step.layer);
  if (!std::exchange(cursor_->has_cleared, true)) clear(pass, step);
  if (step.blending != frame::Blending::replace) {
    glEnable(GL_BLEND);
    glBlendFunc(step.blending == frame::Blending::add ? GL_ONE : GL_ONE_MINUS_DST_ALPHA, GL_ONE);
  }
  bind(step.inputs);

  // GL orders stores into images with other work only when it is asked to.
  const bool stores = stores_into_image(step);
  if (stores) glMemoryBarrier(GL_SHADER_IMAGE_ACCESS_BARRIER_BIT);
  std::optional<OpenQuery> query;
  if (step.query) query.emplace(device_.query());
  const bool is_done =
      std::visit([&](const auto& work) { return draw(pass, step, work, meter); }, step.work);
  query.reset();
  if (stores) glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT | GL_FRAMEBUFFER_BARRIER_BIT);
  GLuint passed = 0;
  if (step.query) glGetQueryObjectuiv(device_.query(), GL_QUERY_RESULT, &passed);
  if (passed != 0) passed_queries_.insert(*step.query);
  return is_done;
}

void PassRunner::clear(const frame::Pass& pass, const frame::Step& step) {
  // Drivers clear a whole target several times as fast, for each pixel, as a part of one.
  const auto area = [](const Region& of) { return int64_t{of.width} * of.height; };
  const bool is_whole =
      step.clear.whole_target || 4 * area(tile_.local(pass.region)) > area(tile_.drawn);
  scissor(texels_of(step, is_whole ? tile_.drawn : pass.region));
  if (const auto* color = std::get_if<glm::vec4>(&step.clear.color)) {
    glClearBufferfv(GL_COLOR, 0, &color->x);
  }
  if (const auto* bits = std::get_if<glm::uvec4>(&step.clear.color)) {
    glClearBufferuiv(GL_COLOR, 0, &bits->x);
  }
  if (!step.clear.depth) return;
  constexpr float farthest = 0;
  if (list_.targets[step.depth].format == frame::Format::depth) {
    glClearBufferfv(GL_DEPTH, 0, &farthest);
  } else {
    glClearBufferfi(GL_DEPTH_STENCIL, 0, farthest, 0);
  }
}

void PassRunner::bind(const std::vector<frame::Input>& inputs) {
  for (const auto& [unit, source] : inputs) {
    if (const auto* use = std::get_if<frame::TargetUse>(&source)) {
      device_.bind(unit, target(use->target), use->access);
    } else if (const auto* image = std::get_if<frame::ImageUse>(&source)) {
      device_.images.bind(unit, *image);
    } else if (const auto* table = std::get_if<frame::Table>(&source)) {
      device_.images.bind(unit, *table);
    } else {
      device_.images.bind(unit, std::get<frame::Values>(source));
    }
  }
}

bool PassRunner::draw(const frame::Pass& pass, const frame::Step& step,
                      const frame::ScreenDraws& draws, WorkMeter& meter) {
  // A screen pass counts its pixels across the whole tile, even into a smaller target.
  glViewport(0, 0, tile_.drawn.width, tile_.drawn.height);
  device_.meshes.bind_none();
  // A filter reads about as many texels as it reaches.
  const double per_pixel = pass.category == frame::Category::style
                               ? WorkMeter::per_shaded_pixel
                               : WorkMeter::per_filled_pixel * (1 + pass.reach / 4.0);
  for (Cursor& at = *cursor_; at.draw < draws.size(); ++at.draw, at.done = 0) {
    const frame::ScreenDraw& draw = draws[at.draw];
    if (tile_.local(draw.region).empty()) continue;
    device_.use(*draw.program);
    device_.set_values(draw.values);
    bind(draw.inputs);
    set_stencil(draw.stencil, draw.stencil_value);
    GLsizei vertices = 3;
    if (draw.cells.marks != frame::no_target) {
      const gl::Target& marks = target(draw.cells.marks);
      device_.bind(frame::texture_unit::cell_marks, marks, frame::TargetUse::Access::fetch);
      glUniform1i(frame::cell_bits_location, draw.cells.bits);
      vertices = 6 * marks->shape.width * marks->shape.height;
    }
    const Region texels = texels_of(step, draw.region);
    const double per_row = per_pixel * texels.width;
    const int band = static_cast<int>(std::clamp(meter.allowance() / per_row, 64.0, 16384.0));
    while (static_cast<int>(at.done) < texels.height) {
      const int rows = std::min(band, texels.height - static_cast<int>(at.done));
      scissor({texels.x, texels.y + static_cast<int>(at.done), texels.width, rows});
      glDrawArrays(GL_TRIANGLES, 0, vertices);
      at.done += rows;
      meter.add(WorkMeter::per_draw + per_row * rows);
      const bool is_last =
          at.draw + 1 == draws.size() && static_cast<int>(at.done) == texels.height;
      if (!is_last && meter.is_spent()) return false;
    }
  }
  return true;
}

void PassRunner::set_up(const frame::View& view, const frame::MeshDraws& meshes, size_t index) {
  const frame::MeshDraw& draw = meshes.list->draws[index];
  device_.meshes.bind(draw, meshes.channels);
  device_.use(*meshes.programs.at(draw.variant()));
  if (!view.is_from_light) set_stencil(frame::ScreenDraw::Stencil::write, draw.stencil);
  if (draw.base_map && frame::reads_base_map(draw.variant(), meshes.channels)) {
    device_.images.bind(frame::texture_unit::base_map, draw.base_map->use);
  }
  if (draw.normal_map) device_.images.bind(frame::texture_unit::normal_map, draw.normal_map->use);
  device_.use_part(index);
  // The camera's projection turns the picture over, and so does a mirroring transform.
  glFrontFace((draw.block.handedness < 0) == view.is_from_light ? GL_CW : GL_CCW);
  const bool culls = !meshes.draws_both_faces && draw.faces != frame::Faces::both;
  (culls ? glEnable : glDisable)(GL_CULL_FACE);
  glCullFace(draw.faces == frame::Faces::back ? GL_FRONT : GL_BACK);
}

bool PassRunner::draw(const frame::Pass& pass, const frame::Step& step,
                      const frame::MeshDraws& meshes, WorkMeter& meter) {
  const frame::View& view = list_.views[pass.view];
  const gl::TargetShape& shape = target(step.depth)->shape;
  glViewport(0, 0, shape.width, shape.height);
  scissor(texels_of(step, pass.region));
  glEnable(GL_DEPTH_TEST);
  if (view.clip_plane) glEnable(GL_CLIP_DISTANCE0);
  device_.set_parts(meshes.list);
  const auto most_triangles = static_cast<uint32_t>(meter.allowance() / WorkMeter::per_triangle);
  const std::vector<frame::MeshDraw>& draws = meshes.list->draws;
  for (Cursor& at = *cursor_; at.draw < draws.size(); ++at.draw, at.done = 0) {
    const frame::MeshDraw& draw = draws[at.draw];
    const Region pixels = tile_.local(intersection(draw.region, pass.region));
    const auto [first, count] = draw.triangles();
    if (at.done == count || (!view.is_from_light && pixels.empty())) continue;
    set_up(view, meshes, at.draw);
    if (at.done == 0) meter.add(WorkMeter::per_filled_pixel * pixels.width * pixels.height);
    while (at.done < count) {
      const uint32_t triangles = std::min(most_triangles, count - at.done);
      // A new draw numbers its triangles from 0 again.
      if ((meshes.channels & frame::channel::triangles) != 0) {
        glUniform1ui(frame::first_triangle_location, at.done);
      }
      glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(3 * triangles), GL_UNSIGNED_INT,
                     reinterpret_cast<const void*>((size_t{first} + at.done) * sizeof(glm::uvec3)));
      at.done += triangles;
      meter.add(WorkMeter::per_draw + WorkMeter::per_triangle * triangles);
      if (!meter.is_spent()) continue;
      pinned_mesh_ = device_.meshes.pin(draw.mesh);
      return false;
    }
  }
  pinned_mesh_.reset();
  return true;
}

bool PassRunner::draw(const frame::Pass& pass, const frame::Step& step,
                      const frame::Readback& readback, WorkMeter&) {
  device_.stopwatch.stop();
  const Region region = intersection(tile_.core, pass.region);
  if (region.empty()) return true;
  const Region local = tile_.local(region);
  const auto read = [&](GLenum format, GLenum type, int row_length, void* pixels) {
    glPixelStorei(GL_PACK_ROW_LENGTH, row_length);
    glReadPixels(local.x, local.y, local.width, local.height, format, type, pixels);
  };
  if (!readback.store) {
    const Region& held = picture_.region;
    const size_t first = static_cast<size_t>(region.y - held.y) * held.width + (region.x - held.x);
    read(GL_RGBA, GL_UNSIGNED_BYTE, held.width, &picture_.pixels[4 * first]);
    return true;
  }
  const auto read_and_store = [&](auto texel, GLenum format, GLenum type) {
    std::vector<decltype(texel)> texels(static_cast<size_t>(region.width) * region.height);
    read(format, type, 0, texels.data());
    readback.store(region, texels.data(), picture_);
  };
  if (list_.targets[step.colors[0]].format == frame::Format::rgba32ui) {
    read_and_store(glm::uvec4(), GL_RGBA_INTEGER, GL_UNSIGNED_INT);
  } else {
    read_and_store(glm::vec4(), GL_RGBA, GL_FLOAT);
  }
  return true;
}

const gl::Target& PassRunner::target(frame::TargetId id) {
  gl::Target& held = targets_[id];
  if (held) return held;
  const frame::TargetSpec& spec = list_.targets[id];
  gl::TargetShape shape{gl_format(spec.format), spec.side, spec.side, spec.layers};
  if (spec.side == 0) {
    shape.width = texels_for(tile_.drawn.width, spec.x_bits);
    shape.height = texels_for(tile_.drawn.height, spec.y_bits);
  }
  return held = device_.targets.take(shape);
}

Region PassRunner::texels_of(const frame::Step& step, const Region& in_frame) const {
  const frame::TargetSpec& spec = list_.targets[step.colors.empty() ? step.depth : step.colors[0]];
  if (spec.side != 0) return {0, 0, spec.side, spec.side};
  const Region local = tile_.local(in_frame);
  const int x = local.x >> spec.x_bits;
  const int y = local.y >> spec.y_bits;
  return {x, y, texels_for(local.x + local.width, spec.x_bits) - x,
          texels_for(local.y + local.height, spec.y_bits) - y};
}

}  // namespace chiaro::render
