#pragma once

#include <string>
#include <vector>

#include "chiaro/v1/edit.pb.h"
#include "proto/schema/route.h"

namespace chiaro {

// Frame times that were rounded differently are still the same key.
inline constexpr double same_key_time = 1e-6;

// Empty for an edit that has none.
const std::string& path_of(const pb::Edit& edit);

// Applies one edit, and does not validate the result. An error may leave the scene half changed, so
// work on a copy. Adds to `warnings` what the user may not expect. The edits of a long batch share
// one `KeyIndex(scene)`, which this keeps up to date.
void apply_edit(pb::Scene& scene, const pb::Edit& edit, std::vector<std::string>& warnings,
                KeyIndex* shared = nullptr);

// The same, except that a value that is set also wins over its track.
void apply_override(pb::Scene& scene, const pb::Edit& edit, KeyIndex* shared = nullptr);

}  // namespace chiaro
