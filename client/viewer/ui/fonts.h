// The system's fonts. Glyphs outside Latin-1 are loaded when they first appear.
#pragma once

#include <imgui.h>

#include <string_view>

namespace chiaro::viewer::ui {

// Between frames. True if the atlas has changed.
bool update_fonts(float scale);

// Call with any text that a user wrote before it is drawn.
void request_glyphs(std::string_view text);

ImFont* bold_font();
ImFont* small_font();

}  // namespace chiaro::viewer::ui
