#pragma once

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro::scene {

// A validated track's value at a time. `is_rotation` asks for slerp.
v1::Value track_value(const v1::Track& track, double time, bool is_rotation);

// Where a time falls among a track's keys: `share` of the way from key `from` to key `to`.
struct KeySpan {
  int from = 0;
  int to = 0;
  double share = 0;
};

KeySpan key_span(const v1::Track& track, double time);

// Writes a track's value at `time` into a scene, at the end of the route to its target.
void apply_track(const v1::Track& track, double time, const Route& route, v1::Scene& scene);

}  // namespace chiaro::scene
