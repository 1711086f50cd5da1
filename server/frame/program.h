#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace chiaro::frame {

// The GLSL of both stages, in the form that `gl::Programs` takes.
struct ProgramSource {
  std::string vertex;
  std::string fragment;
  uint64_t hash = 0;
};

using Program = std::shared_ptr<const ProgramSource>;

Program make_program(std::string vertex, std::string fragment);
// A fragment shader drawn over the whole tile, or with `over_cells` over a grid's marked cells.
Program screen_program(const std::string& fragment, bool over_cells = false);

// A line of GLSL that brings in a file under shaders/.
std::string include_line(std::string_view file);
// A line of GLSL that defines a macro, or nothing.
std::string define_if(bool wanted, std::string_view macro);

}  // namespace chiaro::frame
