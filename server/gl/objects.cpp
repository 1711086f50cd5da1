#include "server/gl/objects.h"

#include <algorithm>

#include "server/gl/context.h"

namespace chiaro::gl {

Handle make_buffer() {
  GLuint name = 0;
  glCreateBuffers(1, &name);
  return {name, [](GLuint old) { glDeleteBuffers(1, &old); }};
}

Handle make_texture(GLenum target) {
  GLuint name = 0;
  glCreateTextures(target, 1, &name);
  return {name, [](GLuint old) { glDeleteTextures(1, &old); }};
}

Handle make_sampler() {
  GLuint name = 0;
  glCreateSamplers(1, &name);
  return {name, [](GLuint old) { glDeleteSamplers(1, &old); }};
}

Handle make_framebuffer() {
  GLuint name = 0;
  glCreateFramebuffers(1, &name);
  return {name, [](GLuint old) { glDeleteFramebuffers(1, &old); }};
}

Handle make_vertex_array() {
  GLuint name = 0;
  glCreateVertexArrays(1, &name);
  return {name, [](GLuint old) { glDeleteVertexArrays(1, &old); }};
}

Handle make_query(GLenum target) {
  GLuint name = 0;
  glCreateQueries(target, 1, &name);
  return {name, [](GLuint old) { glDeleteQueries(1, &old); }};
}

Fence Fence::after_queued_work() {
  Fence fence;
  fence.sync_.reset(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0));
  glFlush();
  return fence;
}

void Fence::wait() const {
  constexpr GLuint64 second = 1'000'000'000;
  // A device that hangs is for the watchdog to notice.
  while (sync_ && glClientWaitSync(sync_.get(), 0, second) == GL_TIMEOUT_EXPIRED) continue;
}

size_t TargetShape::bytes() const {
  size_t texel = format == GL_R8UI ? 1 : 4;
  if (format == GL_RGBA32F || format == GL_RGBA32UI) texel = 16;
  if (format == GL_RGBA16F || format == GL_RG32UI || format == GL_DEPTH32F_STENCIL8) texel = 8;
  return texel * width * height * std::max(layers, 1);
}

Target TargetPool::take(const TargetShape& shape) {
  const auto idle = std::find_if(targets_.rbegin(), targets_.rend(), [&](const Target& target) {
    return target.use_count() == 1 && target->shape == shape;
  });
  if (idle != targets_.rend()) {
    std::rotate(idle.base() - 1, idle.base(), targets_.end());
    return targets_.back();
  }
  Handle texture = make_texture(shape.layers > 0 ? GL_TEXTURE_2D_ARRAY : GL_TEXTURE_2D);
  if (shape.layers > 0) {
    glTextureStorage3D(texture.get(), 1, shape.format, shape.width, shape.height, shape.layers);
  } else {
    glTextureStorage2D(texture.get(), 1, shape.format, shape.width, shape.height);
  }
  // With any other filter an integer texture is incomplete, and reads as zero.
  glTextureParameteri(texture.get(), GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTextureParameteri(texture.get(), GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  Context::check_errors();
  return targets_.emplace_back(
      std::make_shared<RenderTarget>(RenderTarget{shape, std::move(texture)}));
}

void TargetPool::trim(size_t idle_bytes) {
  // Dragging a window's corner leaves a trail of sizes that never come back.
  constexpr int max_idle = 24;
  size_t bytes = 0;
  int count = 0;
  for (auto target = targets_.rbegin(); target != targets_.rend(); ++target) {
    if (target->use_count() > 1) continue;
    bytes += (*target)->shape.bytes();
    if (bytes > idle_bytes || ++count > max_idle) target->reset();
  }
  std::erase(targets_, nullptr);
}

size_t TargetPool::bytes() const {
  size_t total = 0;
  for (const Target& target : targets_) total += target->shape.bytes();
  return total;
}

}  // namespace chiaro::gl
