// The executor: it runs lists of passes on a GL context.
//
// Everything here belongs to the thread that made the `Renderer`, destructors included.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "server/codec/picture.h"
#include "server/gl/context_lost.h"

namespace chiaro::frame {
struct PassList;
}  // namespace chiaro::frame

namespace chiaro::render {

class Precompiler;

struct RendererOptions {
  // An index, a UUID, a render node's path, "cuda:N" or "software". Empty takes the first that
  // works.
  std::string device;
  bool allow_software = true;
  // For meshes, images and cached passes. What one frame needs is never refused.
  size_t memory_budget = size_t{2} << 30;
  // Fills `Renderer::pass_seconds`.
  bool time_passes = false;
};

struct RendererInfo {
  std::string renderer;
  std::string gl_version;
  bool software = false;
};

// A frame in progress. Steps of different jobs may alternate freely. Destroy it to cancel.
class RenderJob {
 public:
  virtual ~RenderJob() = default;
  // Draws a bounded piece of the frame, at most one sample of one tile. True once the picture is
  // complete.
  virtual bool step() = 0;
  // The share of the samples that is done.
  virtual double progress() const = 0;
  virtual codec::Picture take_picture() = 0;
};

// Failures throw `Error`, and leave the renderer fit for other jobs, except for `ContextLost`.
class Renderer {
 public:
  explicit Renderer(const RendererOptions& options);
  ~Renderer();

  const RendererInfo& info() const;
  // For any thread.
  Precompiler& precompiler() const;
  // Jobs with the same `cache_name` reuse each other's cached passes. The renderer must outlive the
  // job.
  std::unique_ptr<RenderJob> start(std::shared_ptr<const frame::PassList> passes,
                                   const std::string& cache_name);
  // Frees the passes cached under a name.
  void forget(const std::string& cache_name);
  // "shaders_compiled", "geometry_passes", "feature_passes", "mesh_uploads", "evictions",
  // "gpu_bytes" and "gl_errors". Unlike the rest, safe to call from any thread.
  std::map<std::string, uint64_t> counters() const;
  // The device's time since the start in "shadow", "geometry", "feature", "style" and "resolve"
  // passes. Safe to call from any thread too.
  std::map<std::string, double> pass_seconds() const;

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace chiaro::render
