// The way into the planner: all of a frame's work that needs no GL. Call it on the request's own
// thread.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "chiaro/v1/asset.pb.h"
#include "chiaro/v1/frame.pb.h"
#include "chiaro/v1/scene.pb.h"
#include "server/codec/picture.h"
#include "server/shading/output.h"

namespace chiaro::frame {
struct PassList;
}  // namespace chiaro::frame

namespace chiaro::geometry {
struct Vertices;
}  // namespace chiaro::geometry

namespace chiaro::paint {
struct PickBuffer;
}  // namespace chiaro::paint

namespace chiaro::scene {
class AssetLibrary;
struct Stage;
}  // namespace chiaro::scene

namespace chiaro::shading {
class StyleCache;
}  // namespace chiaro::shading

namespace chiaro::plan {

struct FramePlan;

// The vertices that a view shows in place of its objects' own, by object name.
using VertexOverrides = std::map<std::string, std::shared_ptr<const geometry::Vertices>>;

// Checks and unpacks vertices that came with a request.
std::shared_ptr<const geometry::Vertices> load_vertices(const v1::Vertices& vertices);

// What the planner uses of its daemon. Safe to share between threads.
struct Resources {
  scene::AssetLibrary& library;
  shading::StyleCache& styles;
  // The executor's budget, in bytes, which shadow maps shrink to fit.
  uint64_t gpu_memory = UINT64_MAX;
};

struct PreparedFrame {
  std::shared_ptr<const FramePlan> plan;
  std::vector<std::string> warnings;
  // Only `camera`, `bounds` and `end_time`.
  v1::FrameInfo staging;
};

// Applies tracks, poses the models and binds their styles. `scene` is valid and has its styles. Of
// `settings` it reads the size, which is within limits and not zero, the time, and `show` and the
// passes, which it checks. `with_tracks` is what a `scene::Animator` gave for the scene and time.
PreparedFrame prepare_frame(const v1::Scene& scene, const v1::RenderSettings& settings,
                            const VertexOverrides& vertices, const Resources& resources,
                            std::shared_ptr<const v1::Scene> with_tracks = nullptr);

struct PassOptions {
  int samples = 1;
  codec::PixelFormat format = codec::PixelFormat::srgb8;
  // How many G-buffer textures one round of the geometry pass writes; 0 for as many as GL allows.
  size_t color_attachments = 0;
};

std::shared_ptr<const frame::PassList> declare_passes(const FramePlan& plan,
                                                      const PassOptions& options);

// Running these passes fills in `picks`, whose region and jitter are set. The picture has
// `paint::stroke_lines` lines.
std::shared_ptr<const frame::PassList> declare_pick(const scene::Stage& stage, int width,
                                                    const shading::PickRequest& request,
                                                    const std::shared_ptr<paint::PickBuffer>& picks,
                                                    const Resources& resources);

}  // namespace chiaro::plan
