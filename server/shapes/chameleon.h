#pragma once

#include "server/shapes/surface.h"

namespace chiaro::shapes {

// The demo model: a chameleon on a branch, in profile, with ridges and hollows at several scales.
// The animal is submesh 0 and the branch submesh 1.
Surface chameleon();

}  // namespace chiaro::shapes
