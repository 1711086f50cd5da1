#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/asset.pb.h"
#include "chiaro/v1/frame.pb.h"
#include "chiaro/v1/scene.pb.h"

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

namespace chiaro {

struct FramePlan;

// A view's passing vertices, by object name.
using VertexOverrides = std::map<std::string, std::shared_ptr<const geometry::Vertices>>;

// Checks and unpacks vertices that came with a request.
std::shared_ptr<const geometry::Vertices> load_vertices(const v1::Vertices& vertices);

struct PreparedFrame {
  std::shared_ptr<const FramePlan> plan;
  std::vector<std::string> warnings;
  // Only `camera`, `bounds` and `end_time`.
  v1::FrameInfo staging;
};

// Does all of a frame's work that needs no GL: tracks, posing, curvature, shader text. Call it on
// the request's own thread. `scene` is settled and has its styles. Of `settings` it reads the size,
// which is within limits and not zero, the time, and `show` and the passes, which it checks.
PreparedFrame prepare_frame(const v1::Scene& scene, const v1::RenderSettings& settings,
                            const VertexOverrides& vertices, scene::AssetLibrary& library);

// The layer whose lighting term a `PickBuffer` is to hold, if any.
struct SightRequest {
  std::string style;
  std::string layer;
  // Which of its steps, from the darkest, unless a threshold stands for them all.
  int step = 0;
  std::optional<double> threshold;
  // 1 for the room above the step, -1 for that below.
  double direction = 1;
};

// A job for this plan fills in `sight`, whose region and jitter are set. The picture has
// `stroke_lines` lines.
std::shared_ptr<const FramePlan> prepare_sight(const scene::Stage& stage, int width,
                                               const SightRequest& request,
                                               std::shared_ptr<paint::PickBuffer> sight,
                                               scene::AssetLibrary& library);

}  // namespace chiaro
