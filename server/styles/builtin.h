// The styles and images that come with the daemon. Safe to call from any thread.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "chiaro/v1/scene.pb.h"
#include "proto/image/image.h"

namespace chiaro::styles {

struct BuiltInStyle {
  // Validated, and named after its file.
  v1::Style style;
  std::string_view source;
};

// In order of name.
const std::vector<BuiltInStyle>& builtin_styles();

// Copies into the scene each built-in that an object, a slot or a key on a `style` names and the
// scene lacks, so that it can be edited and keeps its look through upgrades. An object without a
// style gets the schema's default. Names that are not built in are left for `check_styles_exist`.
void adopt_builtin_styles(v1::Scene& scene);

// The same for one name, if it is a built-in's.
void adopt_builtin_style(v1::Scene& scene, const std::string& name);

// Throws, with the path and the nearest name, if the scene names a style that it does not have.
void check_styles_exist(const v1::Scene& scene);

// Names are without "builtin:". Images are drawn on each call.
std::vector<std::string> builtin_image_names();
Image draw_builtin_image(std::string_view name);

}  // namespace chiaro::styles
