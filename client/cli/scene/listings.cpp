// The commands that say what a server has.
#include <algorithm>

#include "client/cli/scene/commands.h"
#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/yaml.h"

namespace chiaro::cli {
namespace {

std::string figures(const std::string& heading,
                    const google::protobuf::RepeatedPtrField<pb::GetStatusResponse::Figure>& list) {
  std::string text = heading + ":\n";
  for (const auto& figure : list) {
    text += fmt::format("  {}: {}\n", one_line(figure.name()), figure.value());
  }
  return text;
}

}  // namespace

std::string two_columns(const Rows& rows) {
  size_t width = 0;
  for (const auto& row : rows) width = std::max(width, row.first.size());
  std::string text;
  for (const auto& [name, rest] : rows) text += fmt::format("{:{}}  {}\n", name, width, rest);
  return text;
}

void run_styles(const Arguments& arguments, Session& session) {
  session.allow_private_daemon();
  const pb::ListStylesResponse response = session.server().styles();
  Rows rows;
  std::vector<std::string> names;
  for (const auto& entry : response.styles()) {
    if (entry.style().name() == lower_case(arguments.name)) return session.print(entry.source());
    names.push_back(entry.style().name());
    rows.emplace_back(one_line(entry.style().name()), one_line(entry.style().description()));
  }
  if (!arguments.name.empty()) {
    reject("there is no built-in style {}{}", in_quotes(arguments.name),
           suggestion(arguments.name, names));
  }
  session.print(two_columns(rows));
}

void run_status(Session& session) {
  const pb::GetStatusResponse status = session.server().status();
  Datum summary{.kind = Datum::Kind::map};
  summary.add("version", Datum::of_text(status.version()));
  summary.add("device", Datum::of_text(status.renderer()));
  summary.add("opengl", Datum::of_text(status.gl_version()));
  summary.add("software", Datum::of_flag(status.software()));
  summary.add("access", Datum::of_text(status.read_only() ? "read-only" : "read-write"));
  // A daemon of version 0.1.0 reports none of these.
  if (!status.user().empty()) summary.add("user", Datum::of_text(status.user()));
  if (status.is_operator()) summary.add("operator", Datum::of_flag(true));
  if (const auto& patterns = status.scene_patterns(); !patterns.empty()) {
    summary.add("scenes", Datum::of_text(joined({patterns.begin(), patterns.end()})));
  }
  session.print(emit_yaml(summary) + figures("limits", status.limits()) +
                figures("counters", status.counters()));
}

}  // namespace chiaro::cli
