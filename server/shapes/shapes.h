// The meshes that "builtin:NAME" stands for.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "chiaro/v1/asset.pb.h"

namespace chiaro::shapes {

std::vector<std::string> builtin_shape_names();

// Built on each call, with normals, and the same every time. `name` is one of the above.
v1::Mesh build_shape(std::string_view name);

}  // namespace chiaro::shapes
