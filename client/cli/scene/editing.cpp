// The commands that read or change one stored scene.
#include "client/cli/scene/commands.h"
#include "client/cli/session/sources.h"
#include "client/lib/bundle.h"
#include "client/lib/values.h"
#include "proto/base/text.h"
#include "proto/schema/path.h"

namespace chiaro::cli {
namespace {

void report_result(const Arguments& arguments, const pb::EditSceneResponse& response,
                   Session& session) {
  session.warn_all(response.warnings());
  session.print(fmt::format("{}: revision {}\n", arguments.scene, response.revision()));
}

template <typename Placement>
void place(const Arguments& arguments, Placement& edit) {
  edit.set_path(arguments.path);
  if (arguments.index) edit.set_index(in_range(*arguments.index, 0, INT32_MAX, "--index"));
}

// Orders paths so that removing one does not shift the index in a later one.
std::vector<std::string> last_entries_first(const std::vector<std::string>& paths) {
  using Segment = std::tuple<int, std::string, std::string>;
  std::map<std::vector<Segment>, std::string, std::greater<>> ordered;
  for (const std::string& text : paths) {
    std::vector<Segment> segments;
    for (const PathSegment& segment : parse_path(text)) {
      segments.emplace_back(segment.index, lower_case(segment.name), segment.name);
    }
    ordered[segments] = text;
  }
  std::vector<std::string> result;
  result.reserve(ordered.size());
  for (const auto& [segments, text] : ordered) result.push_back(text);
  return result;
}

}  // namespace

void store_edits(const Arguments& arguments, pb::EditSceneRequest& request, Sources& sources,
                 Session& session) {
  request.set_scene(arguments.scene);
  if (arguments.expected_revision) {
    request.set_expected_revision(
        in_range(*arguments.expected_revision, 0, uint64_t{1} << 53, "--if-revision"));
  }
  sources.send(
      [&] { report_result(arguments, session.server().edit(std::move(request)), session); });
}

void run_push(const Arguments& arguments, Session& session) {
  Sources sources(arguments, session);
  pb::EditSceneRequest request;
  *request.add_edits()->mutable_replace() = sources.input->scene;
  store_edits(arguments, request, sources, session);
}

void run_pull(const Arguments& arguments, Session& session) {
  check_writable(arguments.output);
  pb::Scene scene = session.server().scene(arguments.scene).document();
  std::vector<std::string> warnings;
  const Blobs blobs = salvage_blobs(scene, session.server(), warnings);
  session.warn_all(warnings);
  const std::string text = write_bundle(scene, blobs);
  session.uninterrupted([&] { write_file(arguments.output, text, Sync::to_disk); });
}

void run_get(const Arguments& arguments, Session& session) {
  pb::GetValueRequest request;
  request.set_scene(arguments.scene);
  request.set_path(arguments.path);
  if (arguments.time) request.set_time(*arguments.time);
  session.print(format_value(arguments.path, session.server().value(request).value()));
}

void run_edit(const Arguments& arguments, Session& session) {
  Sources sources(arguments, session);
  pb::EditSceneRequest request;
  for (const pb::Edit::Set& set : sources.values) {
    if (arguments.command == Command::set) {
      *request.add_edits()->mutable_set() = set;
      continue;
    }
    pb::Edit::Key& key = *request.add_edits()->mutable_key();
    key.set_path(set.path());
    key.set_time(arguments.time.value_or(0));
    *key.mutable_value() = set.value();
  }
  for (const std::string& path : last_entries_first(arguments.paths)) {
    request.add_edits()->mutable_remove()->set_path(path);
  }
  if (arguments.command == Command::insert) {
    pb::Edit::Insert& insert = *request.add_edits()->mutable_insert();
    place(arguments, insert);
    *insert.mutable_value() = parse_entry(arguments.path, arguments.value, sources.assets);
  } else if (arguments.command == Command::move) {
    pb::Edit::Move& move = *request.add_edits()->mutable_move();
    place(arguments, move);
    if (!arguments.name.empty()) move.set_name(arguments.name);
  }
  store_edits(arguments, request, sources, session);
}

void run_history(const Arguments& arguments, Session& session) {
  pb::HistoryRequest request;
  request.set_scene(arguments.scene);
  request.set_skip(arguments.skip);
  Connection& server = session.server();
  report_result(arguments,
                arguments.command == Command::undo ? server.undo(request) : server.redo(request),
                session);
}

}  // namespace chiaro::cli
