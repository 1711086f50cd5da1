// Differences between scenes, which history stores, undo reverses and subscribers receive.
#pragma once

#include "chiaro/v1/edit.pb.h"
#include "proto/schema/route.h"

namespace chiaro {

// The changes are as fine-grained as they can be, so that two users' edits conflict only if they
// share a value.
pb::ChangeList changes_between(const pb::Scene& before, const pb::Scene& after);

// Throws `Code::conflict`, with the path, where the scene does not hold what a change starts from.
void apply_changes(pb::Scene& scene, const pb::ChangeList& changes);

pb::ChangeList reversed(const pb::ChangeList& changes);

// Appends `later`. A value that changes again and again, as in a drag, stays one change.
void append_changes(pb::ChangeList& changes, const pb::ChangeList& later);

}  // namespace chiaro
