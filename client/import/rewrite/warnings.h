// Warnings about features that both FBX and Collada have, and that the importer does not support.
#pragma once

namespace chiaro::importer {

inline constexpr const char* hidden_nodes_warning = "not read: visibility; hidden nodes are shown";
inline constexpr const char* visibility_keys_warning = "not played: visibility keys";
inline constexpr const char* orthographic_warning = "not read: orthographic cameras";
inline constexpr const char* lens_keys_warning = "not played: keys on a camera's lens";
inline constexpr const char* turned_textures_warning = "not read: a texture's rotation";
inline constexpr const char* color_keys_warning = "not played: keys on colours";

}  // namespace chiaro::importer
