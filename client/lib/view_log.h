#pragma once

#include <deque>
#include <optional>
#include <set>
#include <string>

#include "chiaro/v1/service.pb.h"

namespace chiaro {

namespace pb = v1;

// What it takes to set a view up again on a new stream: the state that the daemon has confirmed,
// and the requests since then. tests/vectors/view_logs.json holds it and its Python twin to one
// behaviour.
class ViewLog {
 public:
  using Targets = std::optional<std::set<std::string>>;

  ViewLog(const std::string& scene, const pb::RenderSettings& settings);

  // Numbers the request. It replaces unsent ones that set nothing else.
  uint64_t add(pb::ViewRequest request);

  // Begins a new stream.
  void rewind();
  bool has_unsent() const;
  pb::ViewRequest take_unsent();

  void note_frame(const pb::FrameInfo& frame);
  // False if the stream must begin again, because the daemon refused a state that it once took.
  // Overrides that the scene has no place for any more are dropped.
  bool note_reply(const pb::ViewResponse::Reply& reply);

 private:
  struct Pending {
    pb::ViewRequest request;
    Targets targets;
  };

  void drop_superseded(const std::set<std::string>& targets);
  void confirm_through(uint64_t sequence);
  void confirm_first();
  void drop_first();

  // One request that leads from nothing to the confirmed state.
  pb::ViewRequest confirmed_;
  std::deque<Pending> pending_;
  bool restored_ = false;
  bool answered_ = false;
  bool has_shown_ = false;
  size_t sent_ = 0;
  uint64_t sequence_ = 1;
};

}  // namespace chiaro
