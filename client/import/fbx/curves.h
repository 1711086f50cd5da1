#pragma once

#include "client/import/fbx/records.h"

namespace chiaro::importer {

// Rewrites an `AnimationCurve` with linear keys. False if it is left as it was, because it is
// incomplete or has tension, continuity and bias (TCB) in place of tangents.
bool linearize_fbx_curve(FbxRecord& record);

}  // namespace chiaro::importer
