// What a view's requests have made of it. One thread at a time may use it.
#pragma once

#include "server/service/views/overrides.h"

namespace chiaro::service {

// All that a frame is drawn from, as of one moment.
struct ViewSnapshot {
  std::shared_ptr<const pb::Scene> scene;
  uint64_t revision = 0;
  plan::VertexOverrides vertices;
  pb::RenderSettings settings;
  bool lossless = false;
  uint64_t sequence = 0;
  std::vector<std::string> warnings;
  // For `FrameInfo.dropped_overrides`.
  std::vector<std::string> dropped_paths;
};

class ViewState {
 public:
  ViewState(Daemon& daemon, Call& call, std::string name,
            const store::SceneStore::Subscription& scene);

  // All of the request or, if it throws, none. Gives the result of what it stored, if anything.
  std::optional<pb::EditSceneResponse> apply(const pb::ViewRequest& request);

  // Nothing until a request has been taken. `unreported` holds the dropped overrides that no frame
  // has told of yet: this adds the new ones, and the snapshot tells of them all.
  std::optional<ViewSnapshot> take_snapshot(std::vector<DroppedOverride>& unreported);

 private:
  pb::EditSceneResponse store(const pb::ViewRequest& request, const pb::RenderSettings& settings,
                              Overrides& overrides);

  Daemon& daemon_;
  const Caller& caller_;
  std::string name_;
  const store::SceneStore::Subscription& scene_;
  Allowance::Part place_;
  Allowance::Part pixels_;
  std::optional<pb::RenderSettings> settings_;
  Overrides overrides_;
  bool lossless_ = false;
  uint64_t sequence_ = 0;
};

}  // namespace chiaro::service
