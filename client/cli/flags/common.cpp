// The flags that several commands share.
#include "client/cli/flags/common.h"

#include "proto/base/text.h"
#include "proto/schema/path.h"

namespace chiaro::cli {

Parser add_command(Parser& parent, Arguments& to, Command command, const std::string& name,
                   const std::string& help, const std::string& examples) {
  Parser parser = parent.command(name, help, examples.empty() ? "" : "Examples:" + examples,
                                 [&to, command] { to.command = command; });
  Parser connection = parser.under("Connection");
  connection.text("--server", to.server, "ADDR",
                  "The daemon, as HOST:PORT or unix:PATH (default: $CHIARO_SERVER)");
  connection.text("--token-file", to.token_file, "FILE",
                  "A file that starts with your token (default: the token in $CHIARO_TOKEN)");
  const Flag roots =
      connection.text("--tls-ca", to.tls_ca, "FILE",
                      "Use TLS, and trust these certificates (default: $CHIARO_TLS_CA)");
  const Flag tls = connection.flag("--tls", to.tls, "Use TLS for a local server too");
  connection.flag("--insecure", to.insecure, "Use no TLS, even for a remote server")
      .excludes(roots)
      .excludes(tls);
  return parser;
}

Parser add_scene_command(Parser& parent, Arguments& to, Command command, const std::string& name,
                         const std::string& help, const std::string& examples) {
  Parser parser = add_command(parent, to, command, name, help, examples);
  parser.text("--scene", to.scene, "NAME", "The stored scene").required();
  return parser;
}

Parser add_edit_command(Parser& parent, Arguments& to, Command command, const std::string& name,
                        const std::string& help, const std::string& examples) {
  Parser parser = add_scene_command(parent, to, command, name, help, examples);
  parser.number("--if-revision", to.expected_revision, "N",
                "Refuse unless the scene is at this revision; 0 means that it must be new");
  return parser;
}

Flag add_input(Parser& parser, Arguments& to) {
  parser.text("-s,--style", to.style, "STYLE", "A style's name or file, for every object");
  return parser.text("INPUT", to.input, "a file", "A model, a scene file or builtin:NAME");
}

Flag add_assignments(Parser& parser, const std::string& name, Arguments& to,
                     const std::string& help) {
  const auto store = [&to](const std::string& word) {
    const size_t equals = find_assignment(word);
    if (equals == std::string::npos || equals == 0) {
      throw UsageError("expected PATH=VALUE, found " + in_quotes(word));
    }
    to.assignments.push_back(
        {std::string(trimmed(word.substr(0, equals))), word.substr(equals + 1)});
  };
  return parser.values(name, store, "PATH=VALUE", help);
}

void add_picture_flags(Parser& parser, Arguments& to) {
  const auto store_size = [&to](const std::string& text) {
    const auto sides = split(lower_case(text), 'x');
    const auto width = parse_whole(sides.front());
    const auto height = parse_whole(sides.back());
    if (sides.size() != 2 || !width || !height) malformed("--size", "WxH, as in 1920x1080", text);
    to.size = {*width, *height};
  };
  parser.value("--size", store_size, "WxH", "The picture's size in pixels (default: 1920x1080)");
  add_assignments(parser, "--set", to, "Change a value without storing it; may be repeated");
}

}  // namespace chiaro::cli
