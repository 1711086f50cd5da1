// What a view's requests have made of it. One thread at a time may use it.
#pragma once

#include "server/service/views/overrides.h"

namespace chiaro::service {

// All that a frame is drawn from, as of one moment.
struct ViewSnapshot {
  std::shared_ptr<const pb::Scene> scene;
  uint64_t revision = 0;
  VertexOverrides vertices;
  pb::RenderSettings settings;
  bool lossless = false;
  uint64_t sequence = 0;
  std::vector<std::string> warnings;
  // For `FrameInfo.dropped_overrides`.
  std::vector<std::string> dropped_paths;
};

// A part of a daemon-wide allowance, which it gives back at the end.
class Allotment {
 public:
  Allotment(std::atomic<uint64_t>& used, uint64_t limit, const char* what)
      : used_(used), limit_(limit), what_(what) {}
  Allotment(const Allotment&) = delete;
  Allotment& operator=(const Allotment&) = delete;
  ~Allotment() { used_ -= size_; }

  // Throws, and stays as it was, if the allowance has no room.
  void resize(uint64_t size);
  uint64_t size() const { return size_; }

 private:
  std::atomic<uint64_t>& used_;
  uint64_t limit_;
  const char* what_;
  uint64_t size_ = 0;
};

class ViewState {
 public:
  ViewState(Daemon& daemon, const Caller& caller, std::string name,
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
  Allotment place_;
  Allotment pixels_;
  std::optional<pb::RenderSettings> settings_;
  Overrides overrides_;
  bool lossless_ = false;
  uint64_t sequence_ = 0;
};

}  // namespace chiaro::service
