// Finds what an FBX or Collada file asks for and Assimp passes over without a word.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace chiaro {

// Each returns warnings.
std::vector<std::string> unread_in_fbx(std::string_view bytes);
std::vector<std::string> unread_in_collada(std::string_view text);

}  // namespace chiaro
