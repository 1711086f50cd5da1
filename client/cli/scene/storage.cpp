// `chiaro scenes`.
#include <fmt/chrono.h>

#include <algorithm>
#include <limits>

#include "client/cli/scene/commands.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

std::string size_text(uint64_t bytes) {
  auto size = static_cast<double>(bytes) / 1024;
  const char* unit = "KiB";
  for (const char* next : {"MiB", "GiB", "TiB"}) {
    if (size < 1024) break;
    size /= 1024;
    unit = next;
  }
  return fmt::format("{:.1f} {}", size, unit);
}

std::string time_text(int64_t seconds) {
  return fmt::format("{:%Y-%m-%d %H:%M}", fmt::localtime(seconds));
}

template <typename Whole>
Whole count_from(const std::optional<double>& number, Whole least, const char* flag) {
  constexpr double most = std::min(static_cast<double>(std::numeric_limits<Whole>::max()), 1e15);
  if (number && (*number < least || *number > most)) {
    reject("{} must be from {} to {}, not {}", flag, least, most, *number);
  }
  return static_cast<Whole>(number.value_or(0));
}

void list(const Arguments& arguments, Session& session) {
  pb::ListScenesRequest request;
  request.set_with_disk_use(true);
  request.set_with_trash(arguments.trash);
  const pb::ListScenesResponse response = session.server().list_scenes(request);
  Rows rows;
  for (const auto& entry : response.trash()) {
    rows.emplace_back(
        one_line(entry.name(), 1024),
        fmt::format("{}  revision {}  {}  {} by {}, kept until {}", time_text(entry.time()),
                    entry.revision(), size_text(entry.disk_bytes()),
                    entry.replaced() ? "replaced" : "deleted", one_line(entry.user()),
                    time_text(entry.expires())));
  }
  if (arguments.trash) return session.print(two_columns(rows));
  for (const auto& scene : response.scenes()) {
    std::string rest =
        fmt::format("{}  revision {}", time_text(scene.modified()), scene.revision());
    // A daemon of version 0.1.0 does not tell.
    if (scene.disk_bytes() > 0) {
      rest += fmt::format("  {}, of which history {}", size_text(scene.disk_bytes()),
                          size_text(scene.history_bytes()));
    }
    rows.emplace_back(one_line(scene.name(), 1024), rest);
  }
  session.print(two_columns(rows));
}

void print_freed(const pb::FreedSpace& freed, Session& session) {
  session.warn_all(freed.warnings());
  session.print(fmt::format("freed {}\n", size_text(freed.bytes())));
}

void remove(const Arguments& arguments, Session& session) {
  pb::DeleteSceneRequest request;
  request.set_scene(arguments.scene);
  request.set_for_good(arguments.for_good);
  const pb::DeleteSceneResponse response = session.server().remove_scene(request);
  if (response.has_freed()) print_freed(response.freed(), session);
  if (response.restorable_until() == 0) return;
  session.print(fmt::format("{}: in the trash until {}; --for-good frees its space now\n",
                            arguments.scene, time_text(response.restorable_until())));
}

void restore(const Arguments& arguments, Session& session) {
  pb::RestoreSceneRequest request;
  request.set_scene(arguments.scene);
  request.set_revision(count_from<uint64_t>(arguments.revision, 1, "--revision"));
  request.set_new_name(arguments.name);
  const pb::RestoreSceneResponse response = session.server().restore_scene(request);
  session.print(fmt::format("{}: revision {}, restored from revision {}\n",
                            arguments.name.empty() ? arguments.scene : arguments.name,
                            response.revision(), response.restored_revision()));
}

void check(const Arguments& arguments, Session& session) {
  const pb::CheckScenesResponse response = session.server().check_scenes(arguments.scene);
  for (const auto& damage : response.damage())
    session.print(one_line(damage.description(), 1200) + "\n");
  const std::string read =
      fmt::format("{} scenes and {} blobs", response.scenes(), response.blobs());
  if (!response.damage().empty()) fail(Code::precondition, "there is damage among {}", read);
  session.print(fmt::format("{} are whole\n", read));
}

}  // namespace

void run_scenes(const Arguments& arguments, Session& session) {
  Connection& server = session.server();
  switch (arguments.command) {
    case Command::copy_scene:
      return session.print(fmt::format("{}: revision {}\n", arguments.name,
                                       server.copy_scene(arguments.scene, arguments.name)));
    case Command::delete_scene: return remove(arguments, session);
    case Command::restore_scene: return restore(arguments, session);
    case Command::trim_history:
      return print_freed(
          server.trim_history(arguments.scene, count_from<uint32_t>(arguments.keep, 0, "--keep")),
          session);
    case Command::empty_trash: return print_freed(server.empty_trash(arguments.scene), session);
    case Command::check_scenes: return check(arguments, session);
    default: return list(arguments, session);
  }
}

}  // namespace chiaro::cli
