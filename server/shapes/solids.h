// Plain solids with exact normals and UVs. Each spans -1 to 1 on its longest axes.
#pragma once

#include "server/shapes/surface.h"

namespace chiaro::shapes {

Surface cube();
Surface cylinder();
Surface plane();
Surface sphere();
Surface torus();

}  // namespace chiaro::shapes
