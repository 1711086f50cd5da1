#pragma once

#include "client/import/fbx/records.h"

namespace chiaro::importer {

// Gives an `AnimationCurve` straight keys. False if it is left as it was, because it is incomplete
// or has tension, continuity and bias in place of tangents.
bool straighten_fbx_curve(FbxRecord& record);

}  // namespace chiaro::importer
