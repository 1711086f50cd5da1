#include "client/cli/sources.h"

#include "client/lib/values.h"
#include "proto/schema/route.h"

namespace chiaro {

Sources::Sources(const Arguments& arguments) {
  // The quickest to read come first, so that a slip shows before a long import.
  const auto add_value = [&](const std::string& path, const std::string& yaml) {
    pb::Edit::Set& set = values.emplace_back();
    set.set_path(path);
    *set.mutable_value() = parse_value(path, yaml, assets);
  };
  if (!arguments.background.empty()) add_value("background", arguments.background);
  for (const auto& [path, yaml] : arguments.assignments) add_value(path, yaml);
  if (!arguments.style.empty()) style.emplace(arguments.style, assets);
  if (!arguments.input.empty()) input.emplace(arguments.input, assets);
  if (input && style) style->apply(input->scene);
}

void Sources::send(Session& session, const std::function<void()>& request) {
  session.warn_all(assets.warnings);
  Connection& server = session.server();
  try {
    assets.upload(server);
    request();
  } catch (const Error& error) {
    throw explain(error);
  }
}

Error Sources::explain(const Error& error) const {
  for (const pb::Edit::Set& set : values) {
    const std::string path =
        schema_route(pb::Scene::default_instance(), parse_path(set.path())).text();
    if (!error.path().empty() &&
        (is_at_or_under(error.path(), path) || is_at_or_under(path, error.path()))) {
      return error;
    }
  }
  if (const auto explained = style ? style->explain(error) : std::nullopt) return *explained;
  return input ? input->explain(error) : error;
}

uint64_t in_range(double number, uint64_t min, uint64_t max, const std::string& option) {
  if (number < static_cast<double>(min) || number > static_cast<double>(max)) {
    reject("{}: {} is outside the range {} to {}", option, number, min, max);
  }
  return static_cast<uint64_t>(number);
}

}  // namespace chiaro
