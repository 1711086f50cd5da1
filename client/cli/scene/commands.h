// The commands that read or change what a server stores.
#pragma once

#include "client/cli/flags/arguments.h"
#include "client/cli/session/session.h"
#include "client/cli/session/sources.h"

namespace chiaro::cli {

void run_push(const Arguments& arguments, Session& session);
void run_pull(const Arguments& arguments, Session& session);
void run_get(const Arguments& arguments, Session& session);
// set, key, insert, move and remove.
void run_edit(const Arguments& arguments, Session& session);
// undo and redo.
void run_history(const Arguments& arguments, Session& session);
// Uploads the blobs that the request needs, edits the scene, and prints the new revision.
void store_edits(const Arguments& arguments, pb::EditSceneRequest& request, Sources& sources,
                 Session& session);

void run_paint(const Arguments& arguments, Session& session);
void run_pick(const Arguments& arguments, Session& session);

using Rows = std::vector<std::pair<std::string, std::string>>;
std::string two_columns(const Rows& rows);

void run_styles(const Arguments& arguments, Session& session);
// `chiaro scenes` and its subcommands.
void run_scenes(const Arguments& arguments, Session& session);
void run_status(Session& session);

void run_list_jobs(Session& session);
void run_cancel_jobs(const Arguments& arguments, Session& session);

}  // namespace chiaro::cli
