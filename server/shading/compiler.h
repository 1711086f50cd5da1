// From a style's structure to a `CompiledStyle`, for each kind of output.
#pragma once

#include "server/shading/compiled_style.h"

namespace chiaro::shading {

// What a compile may know of the scene. Only their structure counts, which `variant` covers.
struct CompileContext {
  const scene::Stage& stage;
  const pb::Object& object;
  const Output& output;
  const Variant& variant;
};

// The style to compile for an output that does not show the stack. It keeps the style's settings,
// and has at most one layer: the one that is picked, or one that holds the signal.
pb::Style style_for(const Output& output, const pb::Style& style);

std::shared_ptr<const CompiledStyle> compile_style(const Structure& structure,
                                                   const CompileContext& context);

}  // namespace chiaro::shading
