// Brings what changed in a scene's files into the stored scene, which others have edited meanwhile.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro::cli {

// Names the layers and spells tracks' targets as the daemon does, so that entries can be matched.
void normalize_names(pb::Scene& files);

// A three-way merge: where `files` differs from `base`, its earlier state, `files` wins; elsewhere
// `stored` stays. No file can restore paint, so a painted object is hidden rather than removed. It
// is also added to `files` as hidden, so that its return merges like any other change.
pb::Scene merge_scenes(const pb::Scene& base, pb::Scene& files, const pb::Scene& stored,
                       std::vector<std::string>& warnings);

// A merge base for files whose earlier state is unknown. With it the stored scene keeps its paint
// and, unless the user has chosen a style, its styles.
pb::Scene assumed_base(const pb::Scene& files, const pb::Scene& stored, bool has_chosen_style,
                       std::vector<std::string>& warnings);

// A base from an earlier run may be stale. Giving it the stored scene's models makes the files'
// models win the merge.
void refresh_base_models(pb::Scene& base, const pb::Scene& stored);

// The daemon refused `merged` at the path `fault`. Returns the path of a value there that the files
// do not state and that can be removed, such as a style for a material that the model no longer
// has.
std::optional<std::string> stale_value_at(const std::string& fault, const pb::Scene& merged,
                                          const pb::Scene& files);

bool has_value_at(const pb::Scene& scene, const Path& path);

}  // namespace chiaro::cli
