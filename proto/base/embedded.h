#pragma once

#include <span>
#include <string_view>

namespace chiaro {

// A text file compiled into the program by `chiaro_embed`.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace chiaro
