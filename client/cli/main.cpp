#include <google/protobuf/stubs/logging.h>

#include "client/cli/farm/farm.h"
#include "client/cli/flags/parser.h"
#include "client/cli/render/commands.h"
#include "client/cli/scene/commands.h"
#include "client/cli/watch/watch.h"
#include "client/lib/process.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

// File names may be any bytes, but what goes to the daemon is text.
void check_text_arguments(const Arguments& arguments) {
  std::vector<std::string> texts = {arguments.scene, arguments.path, arguments.value,
                                    arguments.name, arguments.node};
  texts.insert(texts.end(), arguments.paths.begin(), arguments.paths.end());
  texts.insert(texts.end(), arguments.job_ids.begin(), arguments.job_ids.end());
  texts.insert(texts.end(), arguments.aovs.begin(), arguments.aovs.end());
  for (const auto& [path, value] : arguments.assignments) texts.insert(texts.end(), {path, value});
  for (const std::string& text : texts) {
    if (!is_utf8(text)) reject("\"{}\" is not UTF-8 text", text);
  }
}

void dispatch(const Arguments& arguments, Session& session) {
  check_text_arguments(arguments);
  switch (arguments.command) {
    case Command::render:
      return (is_sequence(arguments) ? run_sequence : run_still)(arguments, session);
    case Command::farm: return run_farm(arguments, session);
    case Command::push: return run_push(arguments, session);
    case Command::watch: return run_watch(arguments, session);
    case Command::pull: return run_pull(arguments, session);
    case Command::get: return run_get(arguments, session);
    case Command::set:
    case Command::key:
    case Command::insert:
    case Command::move:
    case Command::remove: return run_edit(arguments, session);
    case Command::undo:
    case Command::redo: return run_history(arguments, session);
    case Command::paint: return run_paint(arguments, session);
    case Command::pick: return run_pick(arguments, session);
    case Command::styles: return run_styles(arguments, session);
    case Command::list_scenes:
    case Command::copy_scene:
    case Command::restore_scene:
    case Command::trim_history:
    case Command::empty_trash:
    case Command::check_scenes:
    case Command::delete_scene: return run_scenes(arguments, session);
    case Command::list_jobs: return run_list_jobs(session);
    case Command::cancel_jobs: return run_cancel_jobs(arguments, session);
    case Command::status: return run_status(session);
  }
}

// The viewer is a program of its own, so that machines with no display need no window libraries.
int become_viewer(const std::vector<std::string>& words) {
  try {
    become_program("chiaro-view", words);
  } catch (const Error& error) {
    const bool is_missing = error.code() == Code::not_found;
    report(fmt::format("{}{}", is_missing ? "the viewer is not installed: " : "", error.what()));
  }
  return 1;
}

}  // namespace
}  // namespace chiaro::cli

int main(int count, char** words) {
  if (count > 1 && words[1] == std::string_view("view")) {
    return chiaro::cli::become_viewer({words + 2, words + count});
  }
  std::optional<chiaro::cli::Arguments> arguments;
  try {
    arguments = chiaro::cli::parse_arguments(count, words);
  } catch (const chiaro::cli::UsageError& error) {
    chiaro::cli::report(error.what());
    return 2;
  }
  if (!arguments) return 0;
  google::protobuf::SetLogHandler(nullptr);
  chiaro::cli::Session session(*arguments);
  session.run([&] { chiaro::cli::dispatch(*arguments, session); });
}
