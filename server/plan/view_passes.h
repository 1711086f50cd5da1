// The passes that draw one sample of one view: geometry, features and styles, for each peeled
// layer.
#pragma once

#include "server/plan/frame_plan.h"

namespace chiaro::plan {

// Where a view's colours go.
struct Destination {
  frame::TargetId target = frame::no_target;
  frame::Blending blending = frame::Blending::under;
  // What the target is first filled with, if anything.
  std::optional<glm::vec4> clear;
  // The styles write the finished 8-bit picture, background included.
  bool is_direct = false;
};

// What the views of a frame share.
struct FramePasses {
  frame::PassList& list;
  // One for each `ShadowPlan`.
  std::vector<frame::TargetId> shadow_maps;
  size_t color_attachments = frame::max_color_attachments;
};

FramePasses begin_frame(frame::PassList& list, const FramePlan& plan);

class ViewPasses {
 public:
  // Its passes cover `region`, which holds the view's own. With `is_cached`, later frames can reuse
  // its geometry and features.
  ViewPasses(FramePasses& frame, const ViewPlan& view, const Region& region, bool is_cached);

  // A pass through this view, over its region.
  frame::Pass pass(frame::Category category, frame::Rate rate) const;
  // The nearest surfaces alone.
  frame::GBuffer geometry(frame::Rate rate);
  // Draws the mirrors' views, then this one. Returns the G-buffer of the nearest surfaces.
  frame::GBuffer shade(const std::vector<ViewPlan>& mirrors, const Destination& destination);

 private:
  // One depth-peeled layer.
  struct Layer {
    frame::GBuffer gbuffer;
    std::vector<shading::FilterResult> features;
    // The query that tells whether the layer before had anything to see through.
    std::optional<int> condition;
    // Index into `PassList::views`. The layers behind the first cover less of the frame.
    size_t view = 0;
  };

  frame::TargetId reflection(const ViewPlan& mirror);
  Region peeled_region() const;
  frame::Pass layer_pass(frame::Category category, const Layer& layer) const;
  void add_geometry(Layer& layer);
  void add_features(Layer& layer);
  // Returns the next layer's condition.
  std::optional<int> add_styles(const Layer& layer, const Destination& destination);
  frame::ScreenDraw batch_draw(size_t index, const Layer& layer, shading::StyleDraw options) const;

  FramePasses& frame_;
  const ViewPlan& view_;
  Region region_;
  bool is_cached_;
  size_t view_index_;
  std::vector<frame::TargetId> reflections_;
};

}  // namespace chiaro::plan
