// Fork Awesome's icons.
#pragma once

#include <imgui.h>

#include <string>

namespace chiaro::viewer::icon {

inline constexpr ImWchar range[] = {0xF00C, 0xF24D, 0};

inline const std::string brush = "\uf1fc";
inline const std::string bulb = "\uf0eb";
inline const std::string camera = "\uf03d";
inline const std::string check = "\uf00c";
inline const std::string cube = "\uf1b2";
inline const std::string down = "\uf063";
inline const std::string driver = "\uf0e7";
inline const std::string duplicate = "\uf24d";
inline const std::string eye = "\uf06e";
inline const std::string file = "\uf016";
inline const std::string folder = "\uf07b";
inline const std::string frame = "\uf0b2";
inline const std::string hidden = "\uf070";
inline const std::string home = "\uf015";
inline const std::string image = "\uf03e";
inline const std::string next = "\uf051";
inline const std::string open = "\uf078";
inline const std::string pause = "\uf04c";
inline const std::string play = "\uf04b";
inline const std::string plus = "\uf067";
inline const std::string pointer = "\uf245";
inline const std::string previous = "\uf048";
inline const std::string redo = "\uf01e";
inline const std::string rewind = "\uf049";
inline const std::string right = "\uf054";
inline const std::string shape = "\uf140";
inline const std::string solo = "\uf192";
inline const std::string sphere = "\uf042";
inline const std::string sun = "\uf185";
inline const std::string trash = "\uf1f8";
inline const std::string undo = "\uf0e2";
inline const std::string up = "\uf062";
inline const std::string warning = "\uf071";

}  // namespace chiaro::viewer::icon
