// Decides which parts of a scene bear on some edits, or on a step of history.
#pragma once

#include <map>

#include "chiaro/v1/edit.pb.h"
#include "server/document/shared_scene.h"

namespace chiaro::document {

using Edits = google::protobuf::RepeatedPtrField<v1::Edit>;

// By list and index. Each track has the range of its keys that is needed, which is never empty.
using Selection = std::map<Field, std::map<int, KeyRange>>;

// Empty if the edits may reach anywhere, as a rename does. Both may throw for a path that is wrong.
std::optional<Selection> select_for(const SharedScene& scene, const Edits& edits);
std::optional<Selection> select_for(const SharedScene& scene, const v1::ChangeList& step);

}  // namespace chiaro::document
