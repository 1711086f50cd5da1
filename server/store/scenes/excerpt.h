// Copying, checking and comparing a scene costs as much as it has objects and keys. A drag changes
// a value or two, many times a second, so it works on just the part that bears on them.
#pragma once

#include <optional>

#include "chiaro/v1/service.pb.h"
#include "proto/schema/fields.h"

namespace chiaro::store {

// The scene without its notes, and the objects and tracks that the request leaves alone, if that
// only sets a few single values.
std::optional<pb::Scene> excerpt_for(const pb::Scene& scene, const pb::EditSceneRequest& request);

// Whether what changed in an excerpt is all that would have changed in the whole scene.
bool holds_for_whole_scene(const pb::ChangeList& changes);

}  // namespace chiaro::store
