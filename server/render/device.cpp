#include "server/render/device.h"

#include <cstring>

namespace chiaro::render {

Device::Device(const gl::ProgramOptions& program_options, bool time_passes)
    : programs(program_options),
      stopwatch(time_passes),
      meshes([this](const frame::ProgramSource& program) { use(program); }),
      is_software(program_options.software) {
  set_values(nullptr);
  glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_SCISSOR_TEST);
  glDisable(GL_DITHER);
  glDepthFunc(GL_GREATER);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.get());

  GLint alignment = 1;
  glGetIntegerv(GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT, &alignment);
  part_stride_ = (sizeof(frame::PartBlock) + alignment - 1) / alignment * alignment;

  for (const auto& [sampler, wrap] : {std::pair{linear_sampler_.get(), GL_CLAMP_TO_EDGE},
                                      std::pair{depth_sampler_.get(), GL_CLAMP_TO_BORDER}}) {
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, wrap);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_T, wrap);
  }
  glSamplerParameteri(depth_sampler_.get(), GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  glSamplerParameteri(depth_sampler_.get(), GL_TEXTURE_COMPARE_FUNC, GL_GEQUAL);
}

void Device::end_step() {
  stopwatch.stop();
  std::exchange(last_step_, gl::Fence::after_queued_work()).wait();
}

void Device::forget_results() {
  cache.clear();
  part_table_.reset();
  parts_.reset();
}

size_t Device::trim(size_t budget) {
  // Attached or bound, a texture would outlive its deletion.
  unbind();
  constexpr size_t idle_bytes = size_t{256} << 20;
  constexpr size_t max_cached_passes = 512;
  size_t evicted = 0;
  targets.trim(idle_bytes);
  while (bytes() > budget || cache.size() > max_cached_passes) {
    targets.trim(0);
    if ((bytes() <= budget && cache.size() <= max_cached_passes) || !cache.evict_oldest()) break;
    ++evicted;
  }
  const auto room_beside = [&](size_t other) { return budget - std::min(budget, other); };
  evicted += images.evict(room_beside(targets.bytes() + meshes.bytes()));
  evicted += meshes.evict(room_beside(targets.bytes() + images.bytes()));
  cache.begin_sample();
  meshes.begin_sample();
  images.begin_sample();
  programs.begin_sample();
  return evicted;
}

void Device::use(const frame::ProgramSource& program) {
  if (program_ == &program) return;
  programs.use(program.hash, program.vertex, program.fragment);
  program_ = &program;
}

void Device::set_frame(const frame::FrameBlock& block) {
  gl::refill(frame_buffer_, std::span(&block, 1));
  glBindBufferBase(GL_UNIFORM_BUFFER, frame::block_binding::frame, frame_buffer_.get());
}

void Device::set_values(const frame::Values& values) {
  // The vertex shader of a screen pass reads this many, however few the pass has.
  std::array<glm::vec4, frame::relayed_values> padded{};
  std::span<const glm::vec4> rows = padded;
  if (values && values->size() > padded.size()) {
    rows = *values;
  } else if (values) {
    std::ranges::copy(*values, padded.begin());
  }
  gl::refill(value_buffer_, rows);
  glBindBufferBase(GL_UNIFORM_BUFFER, frame::block_binding::values, value_buffer_.get());
}

void Device::set_part_table(const std::shared_ptr<const std::vector<frame::PartRow>>& rows) {
  if (!rows || part_table_.lock() == rows) return;
  gl::refill(table_buffer_, std::span(*rows));
  glTextureBuffer(table_texture_.get(), GL_RGBA32F, table_buffer_.get());
  glBindTextureUnit(frame::texture_unit::part_table, table_texture_.get());
  part_table_ = rows;
}

void Device::set_parts(const std::shared_ptr<const frame::DrawList>& list) {
  if (parts_.lock() == list) return;
  std::vector<std::byte> bytes(list->draws.size() * part_stride_);
  for (size_t i = 0; i < list->draws.size(); ++i) {
    std::memcpy(&bytes[i * part_stride_], &list->draws[i].block, sizeof(frame::PartBlock));
  }
  gl::refill(part_buffer_, std::span<const std::byte>(bytes));
  parts_ = list;
}

void Device::use_part(size_t index) const {
  glBindBufferRange(GL_UNIFORM_BUFFER, frame::block_binding::part, part_buffer_.get(),
                    static_cast<GLintptr>(index * part_stride_), sizeof(frame::PartBlock));
}

void Device::unbind() {
  namespace unit = frame::texture_unit;
  for (GLenum i = 0; i < frame::max_color_attachments; ++i) {
    glNamedFramebufferTexture(framebuffer_.get(), GL_COLOR_ATTACHMENT0 + i, 0, 0);
  }
  glNamedFramebufferTexture(framebuffer_.get(), GL_DEPTH_STENCIL_ATTACHMENT, 0, 0);
  glBindImageTextures(0, frame::image_unit::end, nullptr);
  glBindTextures(0, unit::part_table, nullptr);
  glBindTextures(unit::first_free, unit::end - unit::first_free, nullptr);
  // A clear under a program whose shadow sampler has no texture is undefined on some drivers.
  glUseProgram(0);
  program_ = nullptr;
}

void Device::draw_into(std::span<const gl::Target> colors, const gl::Target& depth, int layer) {
  unbind();
  const GLuint framebuffer = framebuffer_.get();
  std::array<GLenum, frame::max_color_attachments> outputs{GL_NONE};
  for (GLenum i = 0; i < colors.size(); ++i) {
    outputs.at(i) = GL_COLOR_ATTACHMENT0 + i;
    glNamedFramebufferTexture(framebuffer, outputs.at(i), colors[i]->texture.get(), 0);
  }
  glNamedFramebufferDrawBuffers(framebuffer, std::max(static_cast<GLsizei>(colors.size()), 1),
                                outputs.data());
  glNamedFramebufferReadBuffer(framebuffer, outputs[0]);
  if (depth && depth->shape.layers > 0) {
    glNamedFramebufferTextureLayer(framebuffer, GL_DEPTH_ATTACHMENT, depth->texture.get(), 0,
                                   layer);
  } else if (depth) {
    glNamedFramebufferTexture(framebuffer, GL_DEPTH_STENCIL_ATTACHMENT, depth->texture.get(), 0);
  }
  for (const GLenum test :
       {GL_DEPTH_TEST, GL_STENCIL_TEST, GL_CULL_FACE, GL_BLEND, GL_CLIP_DISTANCE0}) {
    glDisable(test);
  }
}

void Device::bind(int unit, const gl::Target& target, frame::TargetUse::Access access) {
  using Access = frame::TargetUse::Access;
  if (access == Access::load || access == Access::store) {
    glBindImageTexture(unit, target->texture.get(), 0, GL_FALSE, 0,
                       access == Access::load ? GL_READ_ONLY : GL_WRITE_ONLY, target->shape.format);
    return;
  }
  glBindTextureUnit(unit, target->texture.get());
  const gl::Handle& sampler = access == Access::linear ? linear_sampler_ : depth_sampler_;
  glBindSampler(unit, access == Access::fetch ? 0 : sampler.get());
}

}  // namespace chiaro::render
