// Each command's flags and help. The manual pages and shell completion are made from that help.
#pragma once

#include "client/cli/flags/arguments.h"
#include "client/cli/flags/parser.h"

namespace chiaro::cli {

void add_rendering_commands(Parser& program, Arguments& to);
void check_rendering_flags(const Arguments& arguments);
void add_editing_commands(Parser& program, Arguments& to);
void add_painting_commands(Parser& program, Arguments& to);

// Adds a command with the connection's flags. `examples` starts with a line break.
Parser add_command(Parser& parent, Arguments& to, Command command, const std::string& name,
                   const std::string& help, const std::string& examples);
// As `add_command`, plus --scene.
Parser add_scene_command(Parser& parent, Arguments& to, Command command, const std::string& name,
                         const std::string& help, const std::string& examples);
// As `add_scene_command`, plus --if-revision.
Parser add_edit_command(Parser& parent, Arguments& to, Command command, const std::string& name,
                        const std::string& help, const std::string& examples);

// INPUT and --style.
Flag add_input(Parser& parser, Arguments& to);
Flag add_assignments(Parser& parser, const std::string& name, Arguments& to,
                     const std::string& help);
// --size and --set.
void add_picture_flags(Parser& parser, Arguments& to);

}  // namespace chiaro::cli
