// The handlers of chiaro.v1.Chiaro's methods, which service.proto specifies.
#pragma once

#include "server/service/core/daemon.h"

namespace chiaro::service {

// Every method, by name, for `Transport`.
std::map<std::string, Method> methods_of(Daemon& daemon);

void get_status(Daemon& daemon, Call& call);
void list_styles(Daemon& daemon, Call& call);

void find_missing_blobs(Daemon& daemon, Call& call);
void upload_blob(Daemon& daemon, Call& call);
void resume_upload(Daemon& daemon, Call& call);
void download_blob(Daemon& daemon, Call& call);

void get_scene(Daemon& daemon, Call& call);
void get_value(Daemon& daemon, Call& call);
void edit_scene(Daemon& daemon, Call& call);
void undo(Daemon& daemon, Call& call);
void redo(Daemon& daemon, Call& call);
void copy_scene(Daemon& daemon, Call& call);
void watch_scene(Daemon& daemon, Call& call);

void list_scenes(Daemon& daemon, Call& call);
void delete_scene(Daemon& daemon, Call& call);
void restore_scene(Daemon& daemon, Call& call);
void empty_trash(Daemon& daemon, Call& call);
void trim_history(Daemon& daemon, Call& call);
void check_scenes(Daemon& daemon, Call& call);

void render(Daemon& daemon, Call& call);
void pick(Daemon& daemon, Call& call);

void list_jobs(Daemon& daemon, Call& call);
void cancel_job(Daemon& daemon, Call& call);

}  // namespace chiaro::service
