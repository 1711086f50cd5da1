// Neutral greys, so that nothing around the picture shifts its colours.
#pragma once

#include <imgui.h>

namespace chiaro::viewer::color {

constexpr ImU32 rgb(unsigned hex, unsigned alpha = 255) {
  return IM_COL32(hex >> 16, (hex >> 8) & 255, hex & 255, alpha);
}

inline constexpr ImU32 ground = rgb(0x17181a);
inline constexpr ImU32 panel = rgb(0x232427);
inline constexpr ImU32 well = rgb(0x1b1c1f);
inline constexpr ImU32 raised = rgb(0x2c2d31);
inline constexpr ImU32 field = rgb(0x36383d);
inline constexpr ImU32 hover = rgb(0x44464d);
inline constexpr ImU32 text = rgb(0xe8e8ea);
inline constexpr ImU32 label = rgb(0xb9bbc1);
inline constexpr ImU32 faint = rgb(0x8b8e96);
inline constexpr ImU32 accent = rgb(0x6aa9ff);
inline constexpr ImU32 chosen = rgb(0x35588c);
inline constexpr ImU32 key = rgb(0xf5bd4f);
inline constexpr ImU32 good = rgb(0x63c58b);
inline constexpr ImU32 bad = rgb(0xf07f6e);
inline constexpr ImU32 white = rgb(0xffffff);
// Behind marks on the picture, so that they show on any colour.
inline constexpr ImU32 halo = rgb(0x000000, 150);
inline constexpr ImU32 backdrop = rgb(0x6b6d72);

}  // namespace chiaro::viewer::color

namespace chiaro::viewer::ui {

void apply_theme();

}  // namespace chiaro::viewer::ui
