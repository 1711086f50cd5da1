// Tells scripts where the widgets are. With CHIARO_VIEW_PROBE naming a file, each frame leaves a
// JSON object there: `widgets` maps names to [left, top, width, height] in the window's pixels.
#pragma once

#include <imgui.h>
#include <imgui_internal.h>

#include <string>

namespace chiaro::viewer::ui {

// Names the last item.
void mark(const std::string& name);
void mark(const std::string& name, const ImRect& box);
// A further key of the object.
void mark_state(const std::string& name, const std::string& text);

// `at_rest` says that the frame looked like the one before it.
void write_probe(bool at_rest);

}  // namespace chiaro::viewer::ui
