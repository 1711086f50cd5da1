// Brings what changed in a scene's files into the stored scene, which others have edited meanwhile.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro::cli {

// Names the layers and spells tracks' targets as the daemon does, so that entries can be matched.
void spell_as_stored(pb::Scene& files);

// Where `files` differs from `base`, what they said before, `files` wins; elsewhere `stored` stays.
// Paint is work that no file can give back, so an object with paint is hidden rather than removed.
// It then joins `files` in that state, which makes its return a change like any other.
pb::Scene merge_scenes(const pb::Scene& base, pb::Scene& files, const pb::Scene& stored,
                       std::vector<std::string>& warnings);

// A base for files whose earlier state is unknown, under which the stored scene keeps its paint
// and, unless the user has chosen a style, its styles.
pb::Scene assumed_base(const pb::Scene& files, const pb::Scene& stored, bool has_chosen_style,
                       std::vector<std::string>& warnings);

// A base from an earlier run may be stale. This makes sure that the files' models are shown.
void distrust_models(pb::Scene& base, const pb::Scene& stored);

// The daemon refused `merged` at `fault`. Gives the path of something there that the files do not
// state and that can go, such as a style for a material that the model no longer has.
std::optional<std::string> misfit_at(const std::string& fault, const pb::Scene& merged,
                                     const pb::Scene& files);

bool has_value_at(const pb::Scene& scene, const Path& path);

}  // namespace chiaro::cli
