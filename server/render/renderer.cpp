#include "server/render/renderer.h"

#include "server/gl/context.h"
#include "server/render/frame_job.h"
#include "server/render/precompiler.h"

namespace chiaro::render {

struct Renderer::State {
  explicit State(const RendererOptions& options)
      : context(options.device, options.allow_software),
        device({context.is_software(), binaries}, options.time_passes),
        precompiler(context, binaries),
        info{context.renderer(), context.version(), context.is_software()},
        budget(options.memory_budget) {}

  void end_sample() {
    device.stopwatch.stop();
    evictions += device.trim(budget);
    gpu_bytes = device.bytes();
    mesh_uploads = device.meshes.uploads();
  }

  gl::Context context;
  gl::BinaryCache binaries;
  Device device;
  Precompiler precompiler;
  RendererInfo info;
  size_t budget;
  std::atomic<uint64_t> evictions = 0;
  std::atomic<uint64_t> gpu_bytes = 0;
  std::atomic<uint64_t> mesh_uploads = 0;
};

namespace {

// Checks for GL errors after each step, and gets back within the memory budget after each sample.
class CheckedJob : public RenderJob {
 public:
  CheckedJob(Renderer::State& state, std::shared_ptr<const frame::PassList> passes,
             const std::string& cache_name)
      : state_(state), job_(state.device, std::move(passes), cache_name) {}

  bool step() override {
    try {
      const FrameJob::Progress progress = job_.step();
      gl::Context::check_errors();
      if (progress != FrameJob::Progress::within_sample) state_.end_sample();
      return progress == FrameJob::Progress::picture_done;
    } catch (...) {
      state_.device.forget_results();
      state_.end_sample();
      // A reset makes any call fail, so it is the likelier cause.
      gl::Context::check_errors();
      throw;
    }
  }

  double progress() const override { return job_.progress(); }
  codec::Picture take_picture() override { return std::move(job_.picture); }

 private:
  Renderer::State& state_;
  FrameJob job_;
};

}  // namespace

Renderer::Renderer(const RendererOptions& options) : state_(std::make_unique<State>(options)) {}

Renderer::~Renderer() = default;

const RendererInfo& Renderer::info() const { return state_->info; }

Precompiler& Renderer::precompiler() const { return state_->precompiler; }

std::unique_ptr<RenderJob> Renderer::start(std::shared_ptr<const frame::PassList> passes,
                                           const std::string& cache_name) {
  state_->precompiler.count_as_ready(*passes);
  return std::make_unique<CheckedJob>(*state_, std::move(passes), cache_name);
}

void Renderer::forget(const std::string& cache_name) {
  state_->device.cache.forget(cache_name);
  state_->end_sample();
}

std::map<std::string, uint64_t> Renderer::counters() const {
  return {{"shaders_compiled", state_->device.programs.compiled_count()},
          {"geometry_passes", state_->device.geometry_passes},
          {"feature_passes", state_->device.feature_passes},
          {"mesh_uploads", state_->mesh_uploads},
          {"evictions", state_->evictions},
          {"gpu_bytes", state_->gpu_bytes},
          {"gl_errors", state_->context.error_count()}};
}

std::map<std::string, double> Renderer::pass_seconds() const {
  return state_->device.stopwatch.seconds();
}

}  // namespace chiaro::render
