// The GL objects and caches that all passes share, and the GL state that they set.
#pragma once

#include "server/gl/programs.h"
#include "server/gl/stopwatch.h"
#include "server/render/gpu_images.h"
#include "server/render/gpu_meshes.h"
#include "server/render/pass_cache.h"

namespace chiaro::render {

class Device {
 public:
  Device(const gl::ProgramOptions& program_options, bool time_passes);

  gl::Programs programs;
  gl::Stopwatch stopwatch;
  gl::TargetPool targets;
  GpuMeshes meshes;
  GpuImages images;
  PassCache cache;
  std::atomic<uint64_t> geometry_passes = 0;
  std::atomic<uint64_t> feature_passes = 0;

  const bool is_software;

  // Starts the work that has been queued, and waits for all before it. So the device always has
  // work, and never more than two steps of it.
  void end_step();
  // Gets back under the budget after a sample. Returns how many things had to go.
  size_t trim(size_t budget);
  size_t bytes() const { return targets.bytes() + meshes.bytes() + images.bytes(); }

  // After an error, nothing that was uploaded or drawn can be trusted.
  void forget_results();

  void use(const frame::ProgramSource& program);
  void set_frame(const frame::FrameBlock& block);
  void set_values(const frame::Values& values);
  void set_part_table(const std::shared_ptr<const std::vector<frame::PartRow>>& rows);
  // Uploads the draws' blocks. `use_part` then picks one.
  void set_parts(const std::shared_ptr<const frame::DrawList>& list);
  void use_part(size_t index) const;

  // Directs drawing to the targets. No program, texture or image is bound afterwards, so that none
  // is read while it is drawn into, and tests and blending are off.
  void draw_into(std::span<const gl::Target> colors, const gl::Target& depth, int layer);
  void bind(int unit, const gl::Target& target, frame::TargetUse::Access access);

  GLuint query() const { return query_.get(); }

 private:
  void unbind();

  gl::Handle framebuffer_ = gl::make_framebuffer();
  gl::Handle frame_buffer_ = gl::make_buffer();
  gl::Handle part_buffer_ = gl::make_buffer();
  gl::Handle value_buffer_ = gl::make_buffer();
  gl::Handle table_buffer_ = gl::make_buffer();
  gl::Handle table_texture_ = gl::make_texture(GL_TEXTURE_BUFFER);
  gl::Handle linear_sampler_ = gl::make_sampler();
  gl::Handle depth_sampler_ = gl::make_sampler();
  gl::Handle query_ = gl::make_query(GL_ANY_SAMPLES_PASSED);
  size_t part_stride_ = 0;
  gl::Fence last_step_;

  // What is bound or uploaded now.
  const frame::ProgramSource* program_ = nullptr;
  std::weak_ptr<const std::vector<frame::PartRow>> part_table_;
  std::weak_ptr<const frame::DrawList> parts_;
};

}  // namespace chiaro::render
