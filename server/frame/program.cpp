#include "server/frame/program.h"

#include "server/frame/key.h"

namespace chiaro::frame {

Program make_program(std::string vertex, std::string fragment) {
  const uint64_t hash = Key().add_text(vertex).add_text(fragment).value();
  return std::make_shared<ProgramSource>(
      ProgramSource{std::move(vertex), std::move(fragment), hash});
}

Program screen_program(const std::string& fragment, bool over_cells) {
  return make_program(define_if(over_cells, "CELLS") + include_line("passes/screen.vert"),
                      "#define SCREEN_FRAGMENT\n" + fragment);
}

std::string include_line(std::string_view file) {
  return "#include \"" + std::string(file) + "\"\n";
}

std::string define_if(bool wanted, std::string_view macro) {
  return wanted ? "#define " + std::string(macro) + "\n" : "";
}

}  // namespace chiaro::frame
