#include "client/viewer/app/arguments.h"

#include <CLI/CLI.hpp>

#include "proto/base/error.h"
#include "proto/base/version.h"

namespace chiaro::viewer {

std::optional<ViewArguments> parse_view_arguments(int count, const char* const* words) {
  ViewArguments arguments;
  ServerChoice& server = arguments.server;
  CLI::App app("Design a look live, in a window.", "chiaro view");
  app.set_version_flag("--version", std::string("chiaro ") + version());
  const auto text = [&](const char* name, std::string& to, const char* kind, const char* help) {
    const auto is_given = [](const std::string& value) {
      return value.empty() ? "it is empty" : "";
    };
    return app.add_option(name, to, help)->type_name(kind)->check(is_given);
  };
  CLI::Option* input = text("INPUT", arguments.input, "",
                            "A model, a scene file or builtin:NAME; builtin:demo by default");
  text("--scene", arguments.scene, "NAME", "A stored scene, to edit in place")->excludes(input);
  text("-s,--style", arguments.style, "STYLE",
       "A built-in style or a style file, for every object");
  text("--server", server.server, "ADDR", "HOST:PORT or unix:PATH [CHIARO_SERVER]");
  text("--token-file", server.token_file, "FILE",
       "A file that starts with your token [CHIARO_TOKEN: the token]");
  CLI::Option* roots = text("--tls-ca", server.tls_ca, "FILE",
                            "Use TLS, and trust these certificates [CHIARO_TLS_CA]");
  CLI::Option* tls = app.add_flag("--tls", server.tls, "Use TLS for a local server too");
  app.add_flag("--insecure", server.insecure, "Use no TLS, even for a remote server")
      ->excludes(roots, tls);
  app.footer(R"(Examples:
  chiaro view
  chiaro view hero.glb -s toon
  chiaro view --scene shot --server gpu-box:7411)");
  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return {};
  } catch (const CLI::ParseError& error) {
    reject("{}; see `chiaro view --help`", error.what());
  }
  if (arguments.input.empty() && arguments.scene.empty()) arguments.input = "builtin:demo";
  return arguments;
}

}  // namespace chiaro::viewer
