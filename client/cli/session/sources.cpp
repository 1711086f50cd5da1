#include "client/cli/session/sources.h"

#include <algorithm>

#include "client/lib/values.h"
#include "proto/schema/route.h"

namespace chiaro::cli {

Sources::Sources(const Arguments& arguments, Session& session) : session_(session) {
  std::vector<Assignment> assignments = arguments.assignments;
  if (!arguments.background.empty()) {
    assignments.insert(assignments.begin(), {"background", arguments.background});
  }
  // Paths and the style are checked first, so that a mistake there shows before a long import.
  for (const Assignment& assignment : assignments) {
    paths_.push_back(
        schema_route(pb::Scene::default_instance(), parse_path(assignment.path)).text());
  }
  if (!arguments.style.empty()) style.emplace(arguments.style, assets);
  assets.find_blob = [this](const std::string& digest) {
    return session_.server().download_blob(digest);
  };
  if (!arguments.input.empty()) input.emplace(arguments.input, assets);
  if (input && style) style->apply(input->scene);

  assets.find_model = [this, name = arguments.scene](const std::string& object) {
    const pb::Scene scene = input ? input->scene : session_.server().scene(name).document();
    const auto found = std::ranges::find(scene.objects(), object, &pb::Object::name);
    return found != scene.objects().end() ? found->model() : "";
  };
  for (const auto& [path, yaml] : assignments) {
    pb::Edit::Set& set = values.emplace_back();
    set.set_path(path);
    *set.mutable_value() = parse_value(path, yaml, assets);
  }
}

void Sources::send(const std::function<void()>& request) {
  session_.warn_all(assets.warnings);
  Connection& server = session_.server();
  try {
    assets.upload(server);
    request();
  } catch (const Error& error) {
    throw explain(error);
  }
}

Error Sources::explain(const Error& error) const {
  for (const std::string& path : paths_) {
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

}  // namespace chiaro::cli
