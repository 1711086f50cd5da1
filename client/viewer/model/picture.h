#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "client/lib/live_view.h"
#include "client/viewer/model/edits.h"
#include "client/viewer/model/orbit_camera.h"
#include "client/viewer/ui/window.h"

namespace chiaro::viewer {

// The live view's frames, and its private state, which never joins the scene's history. For the
// window's thread only.
class Picture {
 public:
  void attach(std::shared_ptr<Connection> connection, const std::string& scene);
  // After each frame: tells the daemon what has changed.
  void request(const pb::Scene& stored, int width, int height, double time);
  // Measures the latency of the first frame that shows this revision.
  void expect(uint64_t revision, double asked);

  // The last frame.
  const ui::Texture& texture() const { return texture_; }
  const pb::FrameInfo& info() const { return info_; }
  bool has_frame() const { return info_.width() != 0; }
  // The frame shows all that was asked for.
  bool is_current(uint64_t revision) const {
    return info_.sequence() >= sequence_ && info_.revision() >= revision;
  }
  // The frame is current and at full quality, or has failed: no better one will come.
  bool is_converged(uint64_t revision) const;
  // Why there is no newer frame; empty if all is well.
  const std::string& failure() const { return failure_; }
  // Seconds from the last change to its frame.
  double latency() const { return latency_; }

  // The camera of the last frame, which marks on the picture must follow.
  OrbitCamera seen_from() const { return OrbitCamera::from(info_.camera()); }
  // Detaches from the scene's camera, and returns the viewport's own.
  OrbitCamera& navigate();
  void frame_all();
  const glm::dvec3& world_up() const { return world_up_; }
  glm::dvec3 centre() const;
  double radius() const;
  // For picks, strokes and renders of what the view shows.
  pb::Viewpoint viewpoint() const;
  pb::RenderRequest render_request(int width, int height) const;

  // Empty while it looks through the scene's camera.
  std::optional<OrbitCamera> own_camera;
  // A signal to show in place of the styles, if it has a kind.
  pb::Signal signal;
  // The only layer of its style to be drawn, if both are named.
  std::string solo_style;
  std::string solo_layer;

 private:
  void open_view();
  void take_frame(const pb::FrameInfo& info, const std::vector<uint8_t>& pixels, double arrived);

  std::shared_ptr<Connection> connection_;
  std::string scene_;
  std::optional<LiveView> view_;
  int attachment_ = 0;
  pb::ViewRequest sent_;
  uint64_t sequence_ = 0;
  glm::dvec3 world_up_{0, 1, 0};

  ui::Texture texture_;
  pb::FrameInfo info_;
  double arrived_ = 0;
  std::string failure_;

  struct Expected {
    uint64_t sequence;
    uint64_t revision;
    double asked;
  };
  std::deque<Expected> expected_;
  double latency_ = 0;
};

}  // namespace chiaro::viewer
