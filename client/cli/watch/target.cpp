#include "client/cli/watch/target.h"

#include <algorithm>

#include "client/cli/watch/merge.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "proto/schema/changes.h"
#include "proto/schema/edit.h"
#include "proto/schema/writer.h"

namespace chiaro::cli {
namespace {

namespace fs = std::filesystem;

// The path of `WatchTarget::record_`; empty if there is no home folder.
fs::path record_for(const Arguments& arguments) {
  fs::path folder = environment_variable("XDG_STATE_HOME");
  if (!folder.is_absolute()) folder = fs::path(environment_variable("HOME")) / ".local/state";
  if (!folder.is_absolute()) return {};
  std::error_code ignored;
  const std::string key = fmt::format(
      "{}\n{}\n{}",
      arguments.server.empty() ? environment_variable("CHIARO_SERVER") : arguments.server,
      arguments.scene, fs::absolute(arguments.input, ignored).lexically_normal().string());
  return folder / "chiaro/watch" / digest_of(key).substr(digest_prefix.size());
}

// A record starts with this, since under another -s the same files make another scene.
std::string record_header(const Arguments& arguments) { return digest_of(arguments.style); }

std::optional<pb::GetSceneResponse> read_record(const fs::path& record, const std::string& header) {
  try {
    const std::string bytes = read_file(record, limits::message_bytes);
    pb::GetSceneResponse last;
    if (bytes.starts_with(header) && last.ParseFromString(bytes.substr(header.size()))) return last;
  } catch (const Error&) {
    return {};
  }
  return {};
}

bool sets_one_value(const pb::Change& change) {
  const auto& items = change.after().list_value().values();
  return change.has_after() && !change.has_index() && !change.after().has_struct_value() &&
         (items.empty() || !items[0].has_struct_value());
}

// Changes of single values are sent as they are, whatever others are editing. Anything else
// replaces the whole scene, on condition that its revision is unchanged; the daemon stores only the
// difference.
pb::EditSceneRequest request_for(const pb::GetSceneResponse& stored, const pb::Scene& merged) {
  pb::EditSceneRequest request;
  const pb::ChangeList changes = changes_between(stored.document(), merged);
  if (stored.revision() == 0 || !std::ranges::all_of(changes.changes(), sets_one_value) ||
      static_cast<size_t>(changes.changes_size()) > limits::edits_per_batch) {
    *request.add_edits()->mutable_replace() = merged;
    request.set_expected_revision(stored.revision());
    return request;
  }
  for (const pb::Change& change : changes.changes()) {
    pb::Edit::Set& set = *request.add_edits()->mutable_set();
    set.set_path(change.path());
    *set.mutable_value() = change.after();
  }
  return request;
}

pb::Edit edit_that_restores(const pb::Scene& scene, const std::string& path) {
  pb::Edit edit;
  edit.mutable_set()->set_path(path);
  *edit.mutable_set()->mutable_value() =
      to_wire(write_at(scene, find_existing(scene, parse_path(path)), NamedLists::in_order));
  return edit;
}

}  // namespace

WatchTarget::WatchTarget(const Arguments& arguments, Connection& server)
    : arguments_(arguments), server_(server), record_(record_for(arguments)) {}

WatchTarget::Result WatchTarget::push(pb::Scene files) {
  normalize_names(files);
  while (true) {
    try {
      pb::Scene pushed = files;
      Result result = try_push(pushed);
      remember(std::move(pushed), result);
      return result;
    } catch (const Error& error) {
      if (error.code() != Code::conflict) throw;
    }
  }
}

WatchTarget::Result WatchTarget::try_push(pb::Scene& files) {
  Result result;
  pb::GetSceneResponse stored;
  try {
    stored = server_.scene(arguments_.scene);
  } catch (const Error& error) {
    if (error.code() != Code::not_found) throw;
    set_aside_.clear();
    store(stored, files, files, result);
    return result;
  }
  const pb::Scene base = base_for(files, stored, result);
  store(stored, merge_scenes(base, files, stored.document(), result.warnings), files, result);
  return result;
}

pb::Scene WatchTarget::base_for(const pb::Scene& files, const pb::GetSceneResponse& stored,
                                Result& result) {
  if (base_) return *base_;
  auto last = read_record(record_, record_header(arguments_));
  if (!last || last->revision() > stored.revision()) {
    return assumed_base(files, stored.document(), !arguments_.style.empty(), result.warnings);
  }
  refresh_base_models(*last->mutable_document(), stored.document());
  return last->document();
}

void WatchTarget::store(const pb::GetSceneResponse& stored, pb::Scene merged,
                        const pb::Scene& files, Result& result) {
  std::vector<std::string> restored;
  for (const pb::Edit& edit : set_aside_) {
    const Path path = parse_path(edit.set().path());
    if (has_value_at(merged, path) || !has_value_at(merged, {path[0], path[1]})) continue;
    std::vector<std::string> ignored;
    apply_edit(merged, edit, ignored);
    restored.push_back(edit.set().path());
  }
  std::vector<pb::Edit> stale_values;
  while (true) {
    pb::EditSceneRequest request = request_for(stored, merged);
    request.set_scene(arguments_.scene);
    result.revision = stored.revision();
    if (request.edits().empty()) break;
    try {
      const pb::EditSceneResponse response = server_.edit(std::move(request));
      result.revision = response.revision();
      std::ranges::copy(response.warnings(), std::back_inserter(result.warnings));
      break;
    } catch (const Error& error) {
      const bool may_be_stale = error.code() == Code::invalid || error.code() == Code::precondition;
      const auto path = may_be_stale ? stale_value_at(error.path(), merged, files) : std::nullopt;
      if (!path) throw;
      if (path->starts_with("objects.")) stale_values.push_back(edit_that_restores(merged, *path));
      if (std::ranges::count(restored, *path) == 0) {
        result.warnings.push_back(fmt::format("{} is removed: {}", *path, error.reason()));
      }
      pb::Edit removal;
      removal.mutable_remove()->set_path(*path);
      apply_edit(merged, removal, result.warnings);
    }
  }
  result.has_changed = result.revision != stored.revision();
  set_aside_ = std::move(stale_values);
}

void WatchTarget::remember(pb::Scene files, Result& result) {
  pb::GetSceneResponse last;
  last.set_revision(result.revision);
  *last.mutable_document() = files;
  base_ = std::move(files);
  if (record_.empty()) return;
  try {
    std::error_code ignored;
    fs::create_directories(record_.parent_path(), ignored);
    write_file(record_, record_header(arguments_) + last.SerializeAsString());
  } catch (const Error& error) {
    result.warnings.push_back(
        fmt::format("a later run will not know what this one has pushed: {}", error.what()));
    record_.clear();
  }
}

}  // namespace chiaro::cli
